// What lets a build know, from a few files, that nothing has to be installed. It is a cache.
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { hash, isFile, statOf } from '@calmjs/core/internal/files';
import { sectionOf } from '@calmjs/core/internal/manifest';
import { digest, readNote, writeIfChanged } from '../state.js';
import { localFiles, type NpmDependencies, ownManifests } from './declared/dependencies.js';
import { INSTALL_FIELDS, patchFiles } from './declared/fields.js';
import { manifestIn, mapRanges } from './declared/manifests.js';
import type { InstallJob } from './install-job.js';
import { LOCK_FILE, NPM_LOCK_FILE } from './npm/lock-file.js';
import { npmrcFiles, yarnrcFiles } from './npm/npm-settings.js';
import { type OwnInstall, PNPM_WORKSPACE_FILE } from './own/own-installs.js';

const recordFile = (folder: string): string =>
  path.join(folder, 'node_modules', '.calmjs-installed');
const ownRecordFile = (folder: string): string => path.join(folder, 'own-installs.json');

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

/** The package.json of each member of the workspaces, as the last install found them. */
function memberManifests(root: string, folder: string): string[] {
  const { members } = readNote(ownRecordFile(folder)) ?? {};
  return Array.isArray(members)
    ? members.map((name) => manifestIn(path.resolve(root, `${name}`)))
    : [];
}

/** What the project's own package manager reads, but for its lock file. */
export function ownSettingFiles(
  root: string,
  folder: string,
  dependencies: NpmDependencies,
): string[] {
  if (dependencies.ownInstalls.length === 0) return [];
  return [
    ...dependencies.ownInstalls.flatMap((own) => [
      ...['package.json', ...OWN_SETTINGS].map((name) => path.join(own.folder, name)),
      ...yarnrcFiles(own),
    ]),
    ...memberManifests(root, folder),
  ];
}

function sharedFacts({ dependencies }: InstallJob): unknown[] {
  return [
    contents([...npmrcFiles(dependencies), ...patchFiles(dependencies)]),
    ownManifests(dependencies).map(({ content }) => content.allowScripts),
    localFiles(dependencies).map((file) => [file, statOf(file)?.ctimeMs]),
    [process.platform, process.arch],
  ];
}

function ownStamp(job: InstallJob): string {
  const { root, folder, dependencies } = job;
  const files = dependencies.ownInstalls.flatMap((own) => [own.lockFile, ...stateFiles(own)]);
  return digest([
    sharedFacts(job),
    contents([...files, ...ownSettingFiles(root, folder, dependencies)]),
    dependencies.packageFolders.map((item) => contents([manifestIn(item)])),
  ]);
}

/** Whether the project's own package manager would find nothing to do. */
export const isOwnInstalled = (job: InstallJob): boolean =>
  readNote(ownRecordFile(job.folder))?.stamp === ownStamp(job);

export function recordOwnInstall(
  job: InstallJob,
  members: readonly string[],
  isDone: boolean,
): void {
  const names = members.map((member) => path.relative(job.root, member));
  const write = (stamp: string): void =>
    writeIfChanged(ownRecordFile(job.folder), JSON.stringify({ members: names, stamp }));
  // The stamp covers the members, which it takes from this file.
  write('');
  if (isDone) write(ownStamp(job));
}

/** Of all but the adapters, which differ from one command to the next. */
function stampOf(job: InstallJob): string {
  const { manifest, manifests, adapters, ownInstalls } = job.dependencies;
  return digest([
    mapRanges(manifest, (name, range) => (Object.hasOwn(adapters, name) ? undefined : range)),
    manifests
      .flatMap(({ content }) => INSTALL_FIELDS.map((field) => content[field]))
      .filter(Boolean),
    [...job.dependencies.declared.values()].map(({ isOwn }) => isOwn),
    contents([LOCK_FILE, NPM_LOCK_FILE].map((name) => path.join(job.root, name))),
    ownInstalls.length > 0 ? ownStamp(job) : sharedFacts(job),
  ]);
}

/** The record of the last install, if all that it went by still holds. */
export function standingRecord(job: InstallJob): JsonObject | undefined {
  const record = readNote(recordFile(job.folder));
  return record?.stamp === stampOf(job) ? record : undefined;
}

export function isInstalled(job: InstallJob): boolean {
  const { adapters, required } = job.dependencies;
  const record = standingRecord(job);
  if (!record) return false;
  const mayDepart = job.readOnlyLock || job.keepsPins || job.noInstall;
  return (
    !!(mayDepart || record.lockedAdapters === digest(adapters)) &&
    Object.entries(adapters).every(
      ([name, range]) => sectionOf(record, 'adapters')[name] === range,
    ) &&
    [...required.keys()].every((name) =>
      isFile(manifestIn(path.join(job.folder, 'node_modules', name))),
    )
  );
}

export const forgetInstall = ({ folder }: InstallJob): void =>
  rmSync(recordFile(folder), { force: true });

/** `isLocked` says that the lock file has what was installed. `earlier` stood until this install. */
export function recordInstall(
  job: InstallJob,
  isLocked: boolean,
  earlier: JsonObject | undefined,
): void {
  const { adapters } = job.dependencies;
  // So a command that only adds a tool costs the next build no install.
  const lockedAdapters = isLocked ? digest(adapters) : earlier?.lockedAdapters;
  const record = { stamp: stampOf(job), adapters, lockedAdapters, time: Date.now() };
  writeIfChanged(recordFile(job.folder), JSON.stringify(record));
}

/** Differs for each install into the folder. */
export const installStamp = (folder: string): string => digest(readNote(recordFile(folder)) ?? {});
