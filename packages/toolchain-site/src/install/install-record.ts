// What lets a build know, from a few files, that nothing has to be installed. It is a cache.
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { hash, isFile, statOf } from '@calmjs/core/internal/files';
import { digest, readNote, writeIfChanged } from '../state.js';
import { localFiles, ownManifests } from './declared/dependencies.js';
import { INSTALL_FIELDS, patchFiles } from './declared/fields.js';
import { manifestIn } from './declared/manifests.js';
import type { InstallJob } from './install-job.js';
import { LOCK_FILE, NPM_LOCK_FILE } from './npm/lock-file.js';
import { npmrcFiles, yarnrcFiles } from './npm/npm-settings.js';
import { lockFilesOf, type OwnInstall, PNPM_WORKSPACE_FILE } from './own/own-installs.js';

const recordFile = (folder: string): string =>
  path.join(folder, 'node_modules', '.calmjs-installed');

const contents = (files: readonly string[]): string[] =>
  files.map((file) => (isFile(file) ? hash('sha256', readFileSync(file)) : ''));

export const stateFiles = ({ folder, manager }: OwnInstall): string[] =>
  manager.stateFiles.map((name) => path.join(folder, 'node_modules', name));

const OWN_SETTINGS = [
  PNPM_WORKSPACE_FILE,
  '.pnpmfile.cjs',
  '.pnpmfile.mjs',
  '.npm-extension.cjs',
  '.npm-extension.mjs',
  'bunfig.toml',
];

/** What the project's own package manager reads, but for its lock file. */
export const ownSettingFiles = (own: OwnInstall): string[] => [
  ...own.folders.map(manifestIn),
  ...OWN_SETTINGS.map((name) => path.join(own.folder, name)),
  ...yarnrcFiles(own),
];

function sharedFacts({ dependencies }: InstallJob): unknown[] {
  return [
    contents([...npmrcFiles(dependencies), ...patchFiles(dependencies)]),
    ownManifests(dependencies).map(({ content }) => content.allowScripts),
    localFiles(dependencies).map((file) => [file, statOf(file)?.ctimeMs]),
    [process.platform, process.arch],
  ];
}

function ownInputs(job: InstallJob): unknown[] {
  const { ownInstalls, packageFolders } = job.dependencies;
  const files = [...ownInstalls.flatMap(ownSettingFiles), ...packageFolders.map(manifestIn)];
  return [sharedFacts(job), contents(files)];
}

function ownStamp(job: InstallJob, inputs = ownInputs(job)): string {
  const outputs = job.dependencies.ownInstalls.flatMap((own) => [
    ...lockFilesOf(own),
    ...stateFiles(own),
  ]);
  return digest([inputs, contents(outputs)]);
}

/** Runs `work`, unless the project's own package manager would find nothing to do. */
export async function unlessOwnInstalled<T>(
  job: InstallJob,
  isForced: boolean,
  work: () => Promise<T>,
): Promise<T | undefined> {
  const file = path.join(job.folder, 'own-installs.json');
  // Read first, as a person may save one of them meanwhile.
  const inputs = ownInputs(job);
  if (!isForced && readNote(file)?.stamp === ownStamp(job, inputs)) return undefined;
  rmSync(file, { force: true });
  const result = await work();
  writeIfChanged(file, JSON.stringify({ stamp: ownStamp(job, inputs) }));
  return result;
}

function stampOf(job: InstallJob): string {
  const { manifest, manifests, declared, ownInstalls } = job.dependencies;
  return digest([
    manifest,
    manifests
      .flatMap(({ content }) => INSTALL_FIELDS.map((field) => content[field]))
      .filter(Boolean),
    [...declared.values()].map(({ isOwn }) => isOwn),
    contents([LOCK_FILE, NPM_LOCK_FILE].map((name) => path.join(job.root, name))),
    ownInstalls.length > 0 ? ownStamp(job) : sharedFacts(job),
  ]);
}

/** The packages that must be in the job's node_modules, and are not. */
export const absentPackages = ({ folder, dependencies }: InstallJob): string[] =>
  [...dependencies.required.keys()].filter(
    (name) => !isFile(manifestIn(path.join(folder, 'node_modules', name))),
  );

export function isInstalled(job: InstallJob): boolean {
  const { stamp, isLocked } = readNote(recordFile(job.folder)) ?? {};
  const mayDepart = job.readOnlyLock || job.keepsPins || job.noInstall;
  return stamp === stampOf(job) && !!(isLocked || mayDepart) && absentPackages(job).length === 0;
}

export const forgetInstall = ({ folder }: InstallJob): void =>
  rmSync(recordFile(folder), { force: true });

/** `isLocked` says that the lock file has what was installed. */
export function recordInstall(job: InstallJob, isLocked: boolean): void {
  const record = { stamp: stampOf(job), isLocked, time: Date.now() };
  writeIfChanged(recordFile(job.folder), JSON.stringify(record));
}

/** Differs for each install into the folder. */
export const installStamp = (folder: string): string => digest(readNote(recordFile(folder)) ?? {});
