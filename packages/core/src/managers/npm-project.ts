// Chooses the package.json of a project, and its package manager.
import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isFile, realPath } from '../files/paths.js';
import { type Graph, ownFolder } from '../graph/graph.js';
import { OWN_FOLDER } from '../graph/project-settings.js';
import { packageAround } from '../manifest/manifest-files.js';
import { readPyproject } from '../python/pyproject.js';
import { BUN } from './bun.js';
import type { NpmProject, PackageManager } from './manager.js';
import { NPM } from './npm.js';
import { manifestIn, readManifest } from './package-json.js';
import { PNPM } from './pnpm.js';
import { type InstallRoot, listMembers, readInstallRoot, workspaceAbove } from './workspaces.js';
import { YARN } from './yarn.js';

export const MANAGERS = [NPM, YARN, PNPM, BUN];

/** Present or not. */
export const lockFilesIn = (folder: string, managers = MANAGERS): string[] =>
  managers.flatMap(({ lockFiles }) => lockFiles.map((name) => path.join(folder, name)));

/** The names of the packages in the project's workspace. */
export const memberNames = ({ folders }: NpmProject): unknown[] =>
  folders.slice(1).map((folder) => readManifest(folder).name);

const hasLock = (folder: string): boolean => lockFilesIn(folder).some(isFile);

async function detectManager({ folder, patterns }: InstallRoot): Promise<PackageManager> {
  const { detect } = await import('package-manager-detector/detect');
  const manifest = readManifest(folder);
  const detected = await detect({
    cwd: folder,
    stopDir: folder,
    packageJsonParser: () => manifest,
  });
  const named = MANAGERS.find(({ name }) => name === detected?.name);
  const locking = MANAGERS.filter((manager) => lockFilesIn(folder, [manager]).some(isFile));
  const isChosen = !!(manifest.packageManager ?? manifest.devEngines);
  if (locking.length > 1 && !(isChosen && named && locking.includes(named))) {
    const names = lockFilesIn(folder)
      .filter(isFile)
      .map((file) => path.basename(file));
    throw new CalmjsError(`${folder} has several lock files: ${names.join(', ')}`, {
      hint: 'Delete those that you do not use, or set "packageManager" in package.json.',
    });
  }
  // Another manager than that of the only lock file would choose all the versions anew.
  if (locking.length === 1) return locking[0] ?? NPM;
  // npm would not know the private registries of a Yarn workspace that is not installed yet.
  const isYarnWorkspace =
    patterns.length > 0 &&
    ['.yarnrc', '.yarnrc.yml'].some((name) => isFile(path.join(folder, name)));
  return named ?? (isYarnWorkspace ? YARN : NPM);
}

async function describeProject(
  folder: string,
  root: InstallRoot,
  manager: PackageManager,
): Promise<NpmProject> {
  const present = lockFilesIn(root.folder, [manager]).find(isFile);
  return {
    folder,
    installFolder: root.folder,
    folders: [...new Set([root.folder, ...(await listMembers(root)), folder])],
    manager,
    lockFile: present ?? path.join(root.folder, manager.newLockFile),
    pnpmSettings: root.pnpmSettings ?? {},
  };
}

/** The project of the package.json in a folder, under a manager that the user has named. */
export async function npmProjectIn(folder: string, manager: PackageManager): Promise<NpmProject> {
  const root = (await workspaceAbove(folder, hasLock)) ?? (await readInstallRoot(folder));
  return describeProject(folder, root, manager);
}

/** The graph of a wheel's build has none of the project's settings. */
async function frontendFolder(graph: Graph, root: string): Promise<string> {
  if (graph.settings) return ownFolder(graph, root);
  const table = (await readPyproject(path.join(root, 'pyproject.toml'))).table('tool', 'calmjs');
  return path.resolve(root, String(table['frontend-dir'] ?? table.frontend_dir ?? OWN_FOLDER));
}

/** Where a project may have a package.json: its front-end folder, the package around that, and `root`. */
export async function packageFoldersOf(graph: Graph, root: string): Promise<string[]> {
  const frontend = realPath(await frontendFolder(graph, root));
  return [...new Set([frontend, packageAround(frontend, root) ?? root, root])];
}

/** Of the package.json files in `packageFolders`, the one that the project installs from. */
export async function findNpmProject(
  packageFolders: readonly string[],
  root: string,
): Promise<NpmProject> {
  const present = packageFolders.filter((folder) => isFile(manifestIn(folder)));
  for (const folder of present) {
    const above = await workspaceAbove(folder, hasLock);
    const installRoot = above ?? (await readInstallRoot(folder));
    if (above || hasLock(folder) || installRoot.pnpmSettings)
      return describeProject(folder, installRoot, await detectManager(installRoot));
  }
  const folder = present.includes(root) ? root : (present[0] ?? root);
  // A new package.json may make its folder the member of a workspace.
  const installRoot = (await workspaceAbove(folder, hasLock)) ?? (await readInstallRoot(folder));
  return describeProject(folder, installRoot, await detectManager(installRoot));
}
