import path from 'node:path';
import { flattenManifest, type Graph, type Logger } from '@calmjs/core';
import { isFile, isFolder, withLock } from '@calmjs/core/internal/files';
import { OWN_FOLDER } from '@calmjs/core/internal/graph';
import { manifestDeclarations, overrideFaults, warnOrFail } from '@calmjs/core/internal/manifest';
import { normalizeName, readPyproject } from '@calmjs/core/internal/python';
import { CONFIG_FILE, createStateFolder, linkFolder } from '../state.js';
import { type Adapters, findDependencies, type NpmDependencies } from './dependencies.js';
import { linkedFolders, linkForEditors } from './editor-links.js';
import { type InstallOptions, install, installedFolder, shortfalls } from './install.js';
import { LOCK_FILE } from './lock-file.js';
import { fetchRsbuild, findRsbuild, packageFolder } from './rsbuild.js';

export interface WorkspaceOptions extends InstallOptions {
  /** Gets the line that says what was installed. */
  readonly onInstall?: ((summary: string) => void) | undefined;
  readonly adapters?: Adapters | undefined;
  /** Change nothing on disk. */
  readonly readOnly?: boolean | undefined;
  /** The packages are copies that last for one build of a wheel, so no link may lead to them. */
  readonly isStaged?: boolean | undefined;
}

/** A project with its npm packages in place. */
export interface Workspace {
  readonly root: string;
  /** The folder that holds the node_modules to build from. */
  readonly npmDir: string;
  readonly dependencies: NpmDependencies;
}

const HOUR_MS = 3_600_000;

/** Runs `work` while no other calmjs installs or builds in this project. */
export function exclusively<T>(root: string, log: Logger, work: () => Promise<T>): Promise<T> {
  return withLock(path.join(createStateFolder(root), 'build'), work, {
    patienceMs: HOUR_MS,
    onWait: () => log.info('waiting for another build of this project'),
  });
}

function namedFolders({ frontends }: Graph, root: string, isStaged = false): Map<string, string> {
  const folders = isStaged
    ? linkedFolders(root)
    : new Map(frontends.filter(({ name }) => name).map((item) => [item.name, item.path]));
  // The engine's plugins import the engine, and expect the project to have it.
  const engine = isFile(path.join(root, CONFIG_FILE)) ? findRsbuild(root) : undefined;
  for (const name of engine ? ['@rsbuild/core', '@rspack/core'] : []) {
    const folder = packageFolder(path.join(engine ?? '', 'index.js'), name);
    if (folder) folders.set(name, folder);
  }
  return folders;
}

/** Whether other packages are built in a project's folder. The lock file there is the project's. */
async function isGuest({ projectRoot, named }: Graph, root: string): Promise<boolean> {
  if (projectRoot || !isFile(path.join(root, LOCK_FILE)) || !isFolder(path.join(root, OWN_FOLDER)))
    return false;
  const name = (await readPyproject(path.join(root, 'pyproject.toml'))).value('project', 'name');
  return !named.some(({ distribution }) => distribution.key === normalizeName(String(name)));
}

/** Installs what is not in place. */
export async function openWorkspace(
  graph: Graph,
  root: string,
  log: Logger,
  options: WorkspaceOptions,
): Promise<Workspace> {
  const dependencies = await findDependencies(graph, root, options.adapters);
  if (!options.readOnly) {
    const declarations = manifestDeclarations(graph, { workingDir: root });
    warnOrFail(
      overrideFaults(flattenManifest(graph, { workingDir: root }), declarations, 'npm'),
      log,
    );
  }
  const readOnlyLock = options.readOnlyLock || (await isGuest(graph, root));
  const job = {
    ...options,
    noInstall: options.noInstall || options.readOnly,
    readOnlyLock,
    root,
    dependencies,
    log,
  };
  let npmDir = await installedFolder(job);
  if (options.readOnly) return { root, npmDir: npmDir ?? root, dependencies };

  if (options.into) {
    if (npmDir === root) return { root, npmDir, dependencies };
    log.info(await install(job));
    return { root, npmDir: options.into, dependencies };
  }
  if (!npmDir || !(job.noInstall || findRsbuild(root))) {
    npmDir = await exclusively(root, log, async () => {
      // The run that held the lock may have done the work.
      const parts = (await installedFolder(job)) ? [] : [await install(job)];
      if (!findRsbuild(root)) {
        await fetchRsbuild(root, log);
        parts.unshift('the build engine');
      }
      if (parts.length > 0) (options.onInstall ?? log.info.bind(log))(parts.join(' and '));
      return (await installedFolder({ ...job, upgrade: false, noInstall: true })) ?? root;
    });
  }
  if (job.noInstall) for (const shortfall of await shortfalls(npmDir, job)) log.warn(shortfall);

  createStateFolder(root);
  const bower = path.join(root, 'bower_components');
  if (npmDir !== root && isFolder(bower)) linkFolder(path.join(npmDir, 'bower_components'), bower);
  linkForEditors(root, npmDir, namedFolders(graph, root, options.isStaged), log);
  return { root, npmDir, dependencies };
}

/** Whether a workspace that was opened read-only can be built from as it is. */
export async function isReady(workspace: Workspace, log: Logger): Promise<boolean> {
  return (
    !!findRsbuild(workspace.root) &&
    !!(await installedFolder({ ...workspace, log, readOnlyLock: true }))
  );
}
