// Decides whether a build needs an install, and where.
import path from 'node:path';
import { CalmjsError, type Graph, type Logger } from '@calmjs/core';
import { isFile } from '@calmjs/core/internal/files';
import { isProject } from '@calmjs/core/internal/graph';
import { dependenciesIn, foldersInInstall, readManifest } from '@calmjs/core/internal/managers';
import { createStateFolder, removePath, stateFolder } from '../state.js';
import { reportUnusedTools } from './build-tools.js';
import { type Adapters, findDependencies, type NpmDependencies } from './dependencies.js';
import { exclusively, exclusivelyInWorkspace } from './exclusively.js';
import { LEGACY_LOCK_FILE, recordFile } from './inputs.js';
import { hasFailed, isInstalled, removeUntrusted, shortfalls } from './install-record.js';
import { type InstallJob, type InstallOptions, planFor } from './job.js';
import { removePrivateTree } from './migrate/private-tree.js';
import { refuseDoubtfulSources, refuseUnlocked } from './refusals.js';
import { fetchRsbuild, findRsbuild } from './rsbuild.js';
import { inScratch, installInScratch, isInScratch } from './scratch.js';

export interface WorkspaceOptions extends InstallOptions {
  readonly adapters?: Adapters | undefined;
  /** Change nothing on disk. */
  readonly readOnly?: boolean | undefined;
  /** Change neither package.json nor the lock file. What the project lacks is installed in a copy. */
  readonly keepsProject?: boolean | undefined;
  /** A folder away from the project for that copy. With it, even a finished install of the project is passed over. */
  readonly scratch?: string | undefined;
}

/** A project with its npm packages in place. */
export interface Workspace {
  readonly root: string;
  /** The folder from which npm packages are looked up, as Node.js would. */
  readonly npmDir: string;
  readonly dependencies: NpmDependencies;
  /** False if it was opened read-only, and a package manager would have to run. */
  readonly isInstalled: boolean;
}

const hasLegacyLock = ({ root }: InstallJob): boolean => isFile(path.join(root, LEGACY_LOCK_FILE));

function needsNoPackages(job: InstallJob): boolean {
  const { project } = job.dependencies;
  const isBare = (folder: string): boolean => dependenciesIn(readManifest(folder)).length === 0;
  const hasLeftovers =
    isFile(project.lockFile) && (job.isEdited || !!project.manager.unlockedNames?.(project).length);
  return (
    project.folders.length === 1 &&
    isBare(project.folder) &&
    planFor(job).changes.length === 0 &&
    !hasLeftovers
  );
}

/** The folder whose node_modules meets every range: that of package.json, or that of pyproject.toml. */
function filledFolder(job: InstallJob): string | undefined {
  const { root, dependencies } = job;
  if (dependencies.required.size === 0 || hasFailed(job)) return undefined;
  const inRoot = { ...dependencies.project, folder: root, installFolder: root };
  return [dependencies.project, inRoot].find(
    (project) => shortfalls({ ...dependencies, project }).length === 0,
  )?.folder;
}

/** A node_modules that somebody has filled without any lock file is used as it is. */
function mayBeFilledByHand(job: InstallJob): boolean {
  const { project } = job.dependencies;
  const isOurs = [project.lockFile, recordFile(project)].some(isFile) || hasLegacyLock(job);
  return !isOurs && !job.locked && !job.upgrade && !job.isEdited;
}

const isInStep = (job: InstallJob): boolean =>
  !job.upgrade && isInstalled(job) && planFor(job).changes.length === 0;

/** The folder for a copy, if the project's own files are not to change. */
function scratchFor(graph: Graph, root: string, options: WorkspaceOptions): string | undefined {
  // Other packages that are built in a project's folder must not replace its managed lines.
  const isOtherGraph = !graph.projectRoot && isProject(root);
  const isCopied = options.keepsProject || isOtherGraph;
  return options.scratch ?? (isCopied ? path.join(stateFolder(root), 'scratch') : undefined);
}

/** The folder to build from, or undefined if a package manager has to run first. */
function readyFolder(job: InstallJob & WorkspaceOptions, scratch?: string): string | undefined {
  const { folder, installFolder } = job.dependencies.project;
  if (!job.scratch && isInStep(job)) return folder;
  if (foldersInInstall().includes(installFolder)) return folder;
  if (needsNoPackages(job) && !hasFailed(job)) return folder;
  const filled = mayBeFilledByHand(job) && filledFolder(job);
  if (filled) return filled;
  return scratch && isInScratch(job, scratch) ? inScratch(scratch, folder) : undefined;
}

function useAsItIs(job: InstallJob): string {
  if (hasFailed(job)) {
    throw new CalmjsError('the last install failed, so node_modules may hold half packages', {
      hint: 'Run calmjs build without --no-install.',
    });
  }
  for (const shortfall of shortfalls(job.dependencies)) job.log.warn(shortfall);
  return job.dependencies.project.folder;
}

async function installInProject(job: InstallJob): Promise<void> {
  const isChangeDue =
    job.upgrade || job.isEdited || hasLegacyLock(job) || planFor(job).changes.length > 0;
  const { adoptUserInstall } = await import('./user-install.js');
  if (!isChangeDue && (await adoptUserInstall(job))) return;
  const { install } = await import('./install.js');
  const { summary } = await install(job);
  job.onInstall?.(summary);
}

/** Installs what is not in place, and gives the folder to build from. The caller holds the project's lock. */
export async function installIfNeeded(
  graph: Graph,
  job: InstallJob & WorkspaceOptions,
): Promise<string> {
  const { root, dependencies, log } = job;
  const { project } = dependencies;
  const scratch = scratchFor(graph, root, job);
  const ready = readyFolder(job, scratch);
  if (ready) return ready;
  if (needsNoPackages(job)) {
    // A script could still import what a failed `calmjs add` has left.
    if (scratch || job.noInstall) return useAsItIs(job);
    removeUntrusted(job);
    return project.folder;
  }
  if (job.locked && !scratch && !hasLegacyLock(job)) refuseUnlocked(job);
  if (job.noInstall) return useAsItIs(job);
  refuseDoubtfulSources(graph, job);
  if (scratch) {
    const count = await installInScratch(job, scratch);
    job.onInstall?.(count);
    return inScratch(scratch, project.folder);
  }
  await exclusivelyInWorkspace(project, log, () => installInProject(job));
  reportUnusedTools(dependencies, log);
  return project.folder;
}

export async function planInstall(
  graph: Graph,
  root: string,
  log: Logger,
  options: WorkspaceOptions,
): Promise<InstallJob & WorkspaceOptions> {
  const { adapters, upgrade } = options;
  const dependencies = await findDependencies(graph, root, adapters);
  // An adapter may pin its language's package, as Tailwind's does, so the two are upgraded together.
  const named = new Map([...dependencies.required].filter(([name]) => upgrade?.includes(name)));
  const companions = named.size > 0 ? Object.keys((await adapters?.(named)) ?? {}) : [];
  return {
    onInstall: (summary) => log.info(`installed ${summary}`),
    ...options,
    upgrade: upgrade?.concat(companions),
    root,
    dependencies,
    log,
  };
}

export async function openWorkspace(
  graph: Graph,
  job: InstallJob & WorkspaceOptions,
): Promise<Workspace> {
  const { root, dependencies, log } = job;
  const scratch = scratchFor(graph, root, job);
  if (!job.readOnly && !job.scratch && !isInstalled(job)) removePrivateTree(root);
  const ready = readyFolder(job, scratch);
  if (job.readOnly) {
    const folder = ready ?? filledFolder(job);
    const npmDir = folder ?? dependencies.project.folder;
    return { root, npmDir, dependencies, isInstalled: !!folder };
  }

  async function installAll(): Promise<string> {
    if (!job.noInstall && !findRsbuild(root)) {
      job.onInstallStart?.('the build engine');
      await fetchRsbuild(job);
      job.onInstall?.('the build engine');
    }
    return installIfNeeded(graph, job);
  }
  createStateFolder(root);
  const npmDir = ready && findRsbuild(root) ? ready : await exclusively(root, log, installAll);
  // With no npm package left, it has no version to hand over.
  if (!scratch && !job.noInstall && hasLegacyLock(job))
    removePath(path.join(root, LEGACY_LOCK_FILE));
  return { root, npmDir, dependencies, isInstalled: true };
}

/** Whether a workspace that was opened read-only can be built from as it is. */
export const isReady = ({ root, isInstalled }: Workspace): boolean =>
  isInstalled && !!findRsbuild(root);
