// Finds the lock files and workspaces by which a project installs with a package manager of its own.
import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { isFile, isJsonObject, readText, toPosix } from '@calmjs/core/internal/files';
import { manifestIn, readManifest } from '../declared/manifests.js';
import { OWN_MANAGERS, OWN_NPM, OWN_PNPM, OWN_YARN, type OwnManager } from './own-managers.js';

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml';

/** A folder in which a package manager is run: a workspace's root, or a package with a lock file. */
export interface InstallRoot {
  readonly folder: string;
  readonly manifest: JsonObject;
  /** The content of its pnpm-workspace.yaml. */
  readonly pnpmSettings: JsonObject | undefined;
  /** The patterns of its members. */
  readonly members: readonly string[];
}

export interface OwnInstall extends InstallRoot {
  readonly manager: OwnManager;
  /** A workspace may not have it yet. */
  readonly lockFile: string;
  /** Its own folder, and then those of its members. */
  readonly folders: readonly string[];
}

export async function readYaml(file: string): Promise<JsonObject | undefined> {
  if (!isFile(file)) return undefined;
  const { default: yaml } = await import('yaml');
  try {
    const content: unknown = yaml.parse(readText(file), { logLevel: 'error' });
    return isJsonObject(content) ? content : {};
  } catch (error) {
    // The rest of the message quotes the file, which may hold a token.
    throw new CalmjsError(`${file}: invalid YAML: ${errorMessage(error).split('\n')[0]}`);
  }
}

export const foldersUpFrom = (folder: string): string[] =>
  folder === path.dirname(folder) ? [folder] : [folder, ...foldersUpFrom(path.dirname(folder))];

export const lockFilesIn = (folder: string, managers = OWN_MANAGERS): string[] =>
  managers.flatMap(({ lockFiles }) => lockFiles.map((name) => path.join(folder, name)));

/** pnpm can keep one in each member, beside that of the workspace. */
export const lockFilesOf = ({ manager, lockFile, folders }: OwnInstall): string[] =>
  manager === OWN_PNPM ? folders.flatMap((folder) => lockFilesIn(folder, [manager])) : [lockFile];

async function describe(folder: string): Promise<InstallRoot> {
  const manifest = readManifest(folder);
  const pnpmSettings = await readYaml(path.join(folder, PNPM_WORKSPACE_FILE));
  const { workspaces } = manifest;
  const listed =
    pnpmSettings?.packages ?? (isJsonObject(workspaces) ? workspaces.packages : workspaces);
  const members = (Array.isArray(listed) ? listed : []).map((pattern) =>
    String(pattern)
      .replaceAll('\\', '/')
      .replace(/^(!?)\.?\//, '$1')
      .replace(/\/+$/, ''),
  );
  return { folder, manifest, pnpmSettings, members };
}

async function isMember({ folder, members }: InstallRoot, candidate: string): Promise<boolean> {
  if (members.length === 0) return false;
  const { default: picomatch } = await import('picomatch');
  const name = toPosix(path.relative(folder, candidate));
  const last = members.findLast((pattern) =>
    picomatch.isMatch(name, pattern.replace(/^!/, '') || '.'),
  );
  return last !== undefined && !last.startsWith('!');
}

export async function listMembers(root: InstallRoot): Promise<string[]> {
  if (root.members.length === 0) return [];
  const { glob } = await import('tinyglobby');
  const patterns = root.members.filter((pattern) => !pattern.startsWith('!'));
  const files = await glob(
    patterns.map((pattern) => `${pattern}/package.json`),
    { cwd: root.folder, ignore: ['**/node_modules/**'], expandDirectories: false },
  );
  const members: string[] = [];
  for (const file of files.sort()) {
    const folder = path.resolve(root.folder, file, '..');
    if (await isMember(root, folder)) members.push(folder);
  }
  return members;
}

const hasLock = (folder: string): boolean => lockFilesIn(folder).some(isFile);

async function installRootOf(folder: string): Promise<InstallRoot | undefined> {
  for (const above of foldersUpFrom(folder).slice(1)) {
    // Like npm, pass over a broken file in a folder that may be somebody else's.
    const workspace = await describe(above).catch((error: unknown) => {
      if (hasLock(above) || isFile(path.join(above, PNPM_WORKSPACE_FILE))) throw error;
    });
    if (!workspace || !(await isMember(workspace, folder))) continue;
    if (hasLock(above) || !hasLock(folder)) return workspace;
  }
  const own = await describe(folder);
  return own.members.length > 0 || own.pnpmSettings || hasLock(folder) ? own : undefined;
}

/** Where these packages of a project are installed from, each place once. */
export async function findInstallRoots(packageFolders: readonly string[]): Promise<InstallRoot[]> {
  const roots = new Map<string, InstallRoot>();
  for (const folder of packageFolders.filter((item) => isFile(manifestIn(item)))) {
    const root = await installRootOf(folder);
    if (root) roots.set(root.folder, root);
  }
  return [...roots.values()];
}

function chooseManager({ folder, manifest, pnpmSettings }: InstallRoot): OwnManager {
  const named = OWN_MANAGERS.find(({ name }) =>
    `${manifest.packageManager}`.startsWith(`${name}@`),
  );
  const locking = OWN_MANAGERS.filter((manager) => lockFilesIn(folder, [manager]).some(isFile));
  if (named && (locking.length === 0 || locking.includes(named))) return named;
  if (locking.length > 1) {
    const names = lockFilesIn(folder)
      .filter(isFile)
      .map((file) => path.basename(file));
    throw new CalmjsError(`${folder} has several lock files: ${names.join(', ')}`, {
      hint: 'Delete those that you do not use, or set "packageManager" in package.json.',
    });
  }
  const hasYarnSettings = ['.yarnrc', '.yarnrc.yml'].some((name) =>
    isFile(path.join(folder, name)),
  );
  return locking[0] ?? (pnpmSettings ? OWN_PNPM : hasYarnSettings ? OWN_YARN : OWN_NPM);
}

export async function withManager(root: InstallRoot): Promise<OwnInstall> {
  const manager = chooseManager(root);
  const files = lockFilesIn(root.folder, [manager]);
  const usual = files.find((file) => !/shrinkwrap|lockb$/.test(path.basename(file))) ?? '';
  const folders = [...new Set([root.folder, ...(await listMembers(root))])];
  return { ...root, manager, folders, lockFile: files.find(isFile) ?? usual };
}
