// What lets a build know, from a few files, that no package manager has to run.
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { isFile, isFolder, sha256OfFile, statOf } from '@calmjs/core/internal/files';
import {
  type Driver,
  installedFolder,
  isMarkedAsFailed,
  markingFailure,
  type NpmProject,
  readManifest,
  removePackages,
  secondMarkIn,
} from '@calmjs/core/internal/managers';
import { inRange, isRange, sectionOf, unalias } from '@calmjs/core/internal/manifest';
import { digest, readNote, removePath, writeIfChanged } from '../state.js';
import type { NpmDependencies } from './dependencies.js';
import {
  LEGACY_LOCK_FILE,
  localFiles,
  lockFilesOf,
  npmrcFiles,
  recordFile,
  settingFiles,
  stateFiles,
} from './inputs.js';
import type { InstallJob } from './job.js';
import { INSTALL_FIELDS } from './misplaced-settings.js';

const contents = (files: readonly string[]): string[] =>
  files.map((file) => (isFile(file) ? sha256OfFile(file) : ''));

/** Stands for all that a person may edit. It is taken before an install, as they may do so meanwhile. */
export function digestOfSettings({ root, dependencies }: InstallJob): string {
  const fields = dependencies.manifests
    .filter(({ file }) => path.dirname(file) !== dependencies.project.folder)
    .flatMap(({ content }) => INSTALL_FIELDS.map((field) => content[field]))
    .filter(Boolean);
  const files = [
    ...settingFiles(dependencies.project),
    ...npmrcFiles(dependencies),
    path.join(root, LEGACY_LOCK_FILE),
  ];
  return digest([fields, contents(files).filter(Boolean), process.platform, process.arch]);
}

export function stampOf(job: InstallJob, settings = digestOfSettings(job)): string {
  const { project } = job.dependencies;
  return digest([
    settings,
    contents([...lockFilesOf(project), ...stateFiles(project)]),
    localFiles(project).map((file) => statOf(file)?.ctimeMs),
  ]);
}

/** The required packages that node_modules lacks. */
export const absentPackages = ({ project, required }: NpmDependencies): string[] =>
  [...required.keys()].filter((name) => !installedFolder(project, project.folder, name));

/** In words, how node_modules falls short of the ranges. */
export function shortfalls({ project, required }: NpmDependencies): string[] {
  return [...required].flatMap(([name, written]) => {
    const folder = installedFolder(project, project.folder, name);
    if (!folder) return `${name} is not installed`;
    const version = String(readManifest(folder).version);
    const range = unalias(name, written).wanted;
    const fits = !isRange(range) || inRange(version, range) || range === '*';
    return fits ? [] : `${name} is installed in version ${version}, not ${range}`;
  });
}

export const hasFailed = ({ root, dependencies }: InstallJob): boolean =>
  isMarkedAsFailed(dependencies.project) || isFolder(secondMarkIn(root));

/** The stamps are kept by project, as several may share a workspace. */
const stampsIn = (project: NpmProject) => sectionOf(readNote(recordFile(project)) ?? {}, 'stamps');
const keyOf = ({ root, dependencies }: InstallJob): string =>
  path.relative(dependencies.project.installFolder, root);

export const isInstalled = (job: InstallJob): boolean =>
  stampsIn(job.dependencies.project)[keyOf(job)] === stampOf(job) &&
  !hasFailed(job) &&
  absentPackages(job.dependencies).length === 0;

/** A manager that asks for approval runs a script only as it unpacks the package. */
export const digestOfApprovals = ({ approvalNotice, settings }: Driver): string | undefined =>
  approvalNotice && digest(settings.allowScripts?.tables.flatMap(Object.entries));

/** Whether an earlier install did not come to its end, or went by other `approvals`. */
export function isUntrusted(job: InstallJob, approvals?: string): boolean {
  const recorded = readNote(recordFile(job.dependencies.project))?.approvals;
  return hasFailed(job) || (!!approvals && !!recorded && approvals !== recorded);
}

export function removeUntrusted(job: InstallJob, approvals?: string): void {
  if (!isUntrusted(job, approvals)) return;
  removePackages(job.dependencies.project);
  removePath(secondMarkIn(job.root));
}

/** Runs an install, and records it if it succeeds. `work` gives the digest of the settings that it followed. */
export async function recording(
  job: InstallJob,
  approvals: string | undefined,
  work: () => Promise<string>,
): Promise<void> {
  const { project } = job.dependencies;
  const write = (stamps: JsonObject): void =>
    writeIfChanged(recordFile(project), JSON.stringify({ stamps, approvals }));
  removeUntrusted(job, approvals);
  const { [keyOf(job)]: _, ...others } = stampsIn(project);
  if (isFile(recordFile(project))) write(others);
  const settings = await work();
  writeIfChanged(path.join(project.installFolder, 'node_modules/.gitignore'), '*\n');
  write({ ...others, [keyOf(job)]: stampOf(job, settings) });
}

/** Runs `work`, which changes node_modules. Unless `isHarmless` says so, a failure leaves it untrusted. */
export const changingPackages = <T>(
  { root, dependencies }: InstallJob,
  work: () => Promise<T>,
  isHarmless?: (error: unknown) => boolean,
): Promise<T> =>
  markingFailure(dependencies.project, work, { secondMark: secondMarkIn(root), isHarmless });
