import path from 'node:path';
import type { Graph, Logger } from '@calmjs/core';
import { isFile, isFolder, withLock } from '@calmjs/core/internal/files';
import { ownFolder } from '@calmjs/core/internal/graph';
import { manifestDeclarations, overrideFaults, warnOrFail } from '@calmjs/core/internal/manifest';
import { normalizeName, readPyproject } from '@calmjs/core/internal/python';
import { CONFIG_FILE, createStateFolder, linkFolder, stateFolder } from '../state.js';
import { findDependencies, type NpmDependencies } from './declared/dependencies.js';
import { linkedFolders, linkForEditors } from './editor-links.js';
import { installedFolder, shortfalls } from './in-place.js';
import { install, linkOwnInstalls } from './install.js';
import { foldersInInstall, type InstallJob, type InstallOptions } from './install-job.js';
import { isInstalled } from './install-record.js';
import { LOCK_FILE } from './npm/lock-file.js';
import { fetchRsbuild, findRsbuild, packageFolder } from './rsbuild.js';

export interface WorkspaceOptions extends InstallOptions {
  /** Gets the line that says what was installed. */
  readonly onInstall?: ((summary: string) => void) | undefined;
  /** Change nothing on disk. */
  readonly readOnly?: boolean | undefined;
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
  if (foldersInInstall().includes(root)) return work();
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
async function isGuest(graph: Graph, root: string): Promise<boolean> {
  const { projectRoot, named } = graph;
  if (projectRoot || !isFile(path.join(root, LOCK_FILE)) || !isFolder(ownFolder(graph, root)))
    return false;
  const name = (await readPyproject(path.join(root, 'pyproject.toml'))).value('project', 'name');
  return !named.some(({ distribution }) => distribution.key === normalizeName(String(name)));
}

export async function planInstall(
  graph: Graph,
  root: string,
  log: Logger,
  options: WorkspaceOptions,
): Promise<InstallJob> {
  const dependencies = await findDependencies(graph, root, options);
  if (!options.readOnly && dependencies.ownInstalls.length === 0) {
    const declarations = manifestDeclarations(graph, { workingDir: root });
    warnOrFail(overrideFaults(dependencies.manifest, declarations, 'npm'), log);
  }
  return {
    ...options,
    noInstall: options.noInstall || options.readOnly,
    readOnlyLock: options.readOnlyLock || (await isGuest(graph, root)),
    root,
    folder: stateFolder(root),
    dependencies,
    log,
  };
}

/** Gives the folder to build from, and the line that says what was installed. */
export async function installIfNeeded(
  job: InstallJob,
): Promise<{ npmDir: string; summary?: string | undefined }> {
  const { root, folder, dependencies, log } = job;
  if (job.noInstall && dependencies.ownInstalls.length > 0 && !isInstalled(job))
    linkOwnInstalls(job);
  const ready = await installedFolder(job);
  const summary = ready ? undefined : await install(job);
  const npmDir = ready ?? (dependencies.isEmpty ? root : folder);
  if (job.noInstall) for (const shortfall of await shortfalls(npmDir, job)) log.warn(shortfall);
  return { npmDir, summary };
}

export function linkBowerComponents(root: string, npmDir: string): void {
  const bower = path.join(root, 'bower_components');
  if (npmDir !== root && isFolder(bower)) linkFolder(path.join(npmDir, 'bower_components'), bower);
}

export function showToEditors(
  graph: Graph,
  { root, isStaged, log }: InstallJob,
  npmDir: string,
): void {
  linkForEditors(root, npmDir, namedFolders(graph, root, isStaged), log);
}

/** Installs what is not in place. */
export async function openWorkspace(
  graph: Graph,
  root: string,
  log: Logger,
  options: WorkspaceOptions,
): Promise<Workspace> {
  const job = await planInstall(graph, root, log, options);
  const { dependencies } = job;
  const ready = await installedFolder(job);
  if (options.readOnly) return { root, npmDir: ready ?? root, dependencies };

  async function installAll(): Promise<string> {
    const { npmDir, summary } = await installIfNeeded(job);
    const parts = summary ? [summary] : [];
    if (!job.noInstall && !findRsbuild(root)) {
      job.onInstallStart?.('the build engine');
      await fetchRsbuild(job);
      parts.unshift('the build engine');
    }
    if (parts.length > 0) (options.onInstall ?? log.info.bind(log))(parts.join(' and '));
    return npmDir;
  }
  createStateFolder(root);
  const isInPlace = ready && !job.noInstall && findRsbuild(root);
  const npmDir = isInPlace ? ready : await exclusively(root, log, installAll);
  linkBowerComponents(root, npmDir);
  showToEditors(graph, job, npmDir);
  return { root, npmDir, dependencies };
}

/** Whether a workspace that was opened read-only can be built from as it is. */
export async function isReady({ root, dependencies }: Workspace, log: Logger): Promise<boolean> {
  const job = { root, folder: stateFolder(root), dependencies, log, readOnlyLock: true };
  return !!findRsbuild(root) && !!(await installedFolder(job));
}
