import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type JsonObject, type Logger } from '@calmjs/core';
import { isFile, isFolder, replaceFiles, statOf } from '@calmjs/core/internal/files';
import { unalias } from '@calmjs/core/internal/manifest';
import { filesUnder } from '@calmjs/core/internal/registry';
import { installedVersion } from '@calmjs/core/internal/resolve';
import { createStateFolder, digest, readNote, stateFolder, writeIfChanged } from '../state.js';
import type { NpmDependencies } from './dependencies.js';
import { copiesIn } from './editor-copies.js';
import {
  formatLock,
  LOCK_FILE,
  lockChanges,
  lockEntries,
  NPM_LOCK_FILE,
  readLock,
  toPortable,
  toPrivate,
} from './lock-file.js';
import { runNpm } from './run-npm.js';

export interface InstallOptions {
  /** Fail rather than change the lock file. */
  readonly locked?: boolean | undefined;
  readonly upgrade?: boolean | undefined;
  readonly noInstall?: boolean | undefined;
  /** Follow a lock file, and write none. */
  readonly readOnlyLock?: boolean | undefined;
  /** Leave the lock file alone if it would only lose packages, as while a branch is being switched. */
  readonly keepsPins?: boolean | undefined;
  /** A folder to install into in place of the state folder. */
  readonly into?: string | undefined;
}

export interface InstallJob extends InstallOptions {
  readonly root: string;
  readonly dependencies: NpmDependencies;
  readonly log: Logger;
}

const stampFile = (root: string): string =>
  path.join(stateFolder(root), 'node_modules', '.calmjs-installed');

/** Differs for each install into the state folder. */
export const installStamp = (root: string): string => String(readNote(stampFile(root))?.stamp);

function followedLock({ root }: InstallJob): JsonObject | undefined {
  return readLock(path.join(root, LOCK_FILE)) ?? readLock(path.join(root, NPM_LOCK_FILE));
}

/** npm copies these, so an edit to one calls for another install. */
export const localFiles = ({ locals }: NpmDependencies): string[] =>
  locals.flatMap((item) =>
    isFolder(item.path) ? filesUnder(item.path).map(({ file }) => file) : item.path,
  );

function stampOf(job: InstallJob): string {
  const copied = localFiles(job.dependencies).map((file) => [file, statOf(file)?.ctimeMs]);
  return digest([
    job.dependencies.manifest,
    followedLock(job),
    copied,
    process.platform,
    process.arch,
  ]);
}

function isInstalledPrivately(job: InstallJob): boolean {
  const folder = path.join(stateFolder(job.root), 'node_modules');
  const { stamp, isLocked } = readNote(stampFile(job.root)) ?? {};
  return (
    stamp === stampOf(job) &&
    !!(isLocked || job.readOnlyLock || job.keepsPins || job.noInstall) &&
    [...job.dependencies.required.keys()].every((name) =>
      isFile(path.join(folder, name, 'package.json')),
    )
  );
}

/** In words, what a folder's node_modules lacks. */
export async function shortfalls(folder: string, job: InstallJob): Promise<string[]> {
  const { default: semver } = await import('semver');
  const locked = new Map(lockEntries(readLock(path.join(job.root, LOCK_FILE))));
  // Those for editors are none of the user's own.
  const copies = copiesIn(folder);
  return [...job.dependencies.required].flatMap(([name, written]) => {
    const place = path.join(folder, 'node_modules', name);
    const version = copies.includes(name) ? undefined : installedVersion(place);
    if (version === undefined) return [`${name} is not installed`];
    const range = unalias(name, written).wanted;
    if (
      semver.validRange(range) &&
      !semver.satisfies(version, range, { includePrerelease: true })
    ) {
      return [`${name} is installed in version ${version}, not ${range}`];
    }
    const pinned = locked.get(`node_modules/${name}`)?.version ?? version;
    return pinned === version
      ? []
      : [`${name} is installed in version ${version}, but ${LOCK_FILE} has ${pinned}`];
  });
}

/** The folder whose node_modules serves as it is, or undefined when npm has to run. */
export async function installedFolder(job: InstallJob): Promise<string | undefined> {
  const { root, dependencies } = job;
  const has = (name: string): boolean => isFile(path.join(root, name));
  if (dependencies.isEmpty) {
    const mustShrink =
      !job.noInstall &&
      !job.readOnlyLock &&
      !job.keepsPins &&
      lockEntries(readLock(path.join(root, LOCK_FILE))).length > 1;
    return mustShrink ? undefined : root;
  }
  if (job.upgrade) return undefined;
  const lacksLock = !has(LOCK_FILE) && !job.readOnlyLock && !job.noInstall;
  if (!lacksLock && isInstalledPrivately(job)) return stateFolder(root);
  // What pnpm or Yarn installed has a lock of its own. npm's is taken over, by installing from it.
  const mayUseOwn = job.noInstall || !(has(LOCK_FILE) || has(NPM_LOCK_FILE) || job.locked);
  const hasOwn =
    mayUseOwn && dependencies.required.size > 0 && (await shortfalls(root, job)).length === 0;
  if (hasOwn) return root;
  if (!job.noInstall) return undefined;
  return isFolder(path.join(stateFolder(root), 'node_modules')) ? stateFolder(root) : root;
}

function refuseChanges(file: string, changes: readonly string[]): void {
  if (changes.length === 0) return;
  throw new CalmjsError(`${file} would have to change:\n  ${changes.slice(0, 8).join('\n  ')}`, {
    hint: `Run calmjs build without --locked, and commit ${LOCK_FILE}.`,
  });
}

/** Installs into the state folder, and gives a line that says so. The caller holds the project's lock. */
export async function install(job: InstallJob): Promise<string> {
  const { root, dependencies, log } = job;
  const file = path.join(root, LOCK_FILE);
  const before = readLock(file);
  if (job.locked && !before) {
    throw new CalmjsError(`${file} does not exist`, {
      hint: `Run calmjs build without --locked, and commit ${LOCK_FILE}.`,
    });
  }
  const cwd = job.into ?? createStateFolder(root);
  const [modules, npmLock, unfinished] = ['node_modules', NPM_LOCK_FILE, 'installing'].map((name) =>
    path.join(cwd, name),
  ) as [string, string, string];
  const followed = followedLock(job);
  // A killed npm leaves half packages, which the next one takes for whole ones.
  if (isFile(unfinished)) rmSync(modules, { recursive: true, force: true });
  for (const { name } of dependencies.locals)
    rmSync(path.join(modules, name), { recursive: true, force: true });
  for (const stale of job.into ? [] : [stampFile(root), npmLock]) rmSync(stale, { force: true });
  writeIfChanged(path.join(cwd, 'package.json'), formatLock(dependencies.manifest));
  if (followed)
    writeIfChanged(npmLock, formatLock(toPrivate(followed, root, cwd, dependencies.locals)));

  const npm = async (...args: string[]): Promise<JsonObject> => {
    await runNpm(args, { cwd, root, log, what: 'the npm dependencies' });
    return toPortable(readLock(npmLock) ?? {}, root, cwd, dependencies.locals);
  };
  // First on paper, so that nothing is fetched or run that the lock does not have.
  if (job.locked)
    refuseChanges(file, lockChanges(before, await npm('install', '--package-lock-only')));
  writeFileSync(unfinished, '');
  const after = await (job.upgrade
    ? npm('update', '--prefer-online', '--save=true')
    : npm('install')
  ).finally(() => rmSync(unfinished, { force: true }));

  const changes = lockChanges(job.readOnlyLock ? followed : before, after);
  const due = changes.filter((change) => !(job.keepsPins && change.endsWith('-> none')));
  const writesLock = !job.readOnlyLock && !job.locked && due.length > 0;
  if (writesLock) replaceFiles([[file, formatLock(after)]]);
  if (before) for (const change of changes) log.info(change);
  const departures = changes.filter((change) => !/^the range|-> none$/.test(change));
  if (followed && job.readOnlyLock && departures.length > 0)
    log.warn(`the build departs from the lock file: ${departures.slice(0, 5).join('; ')}`);
  if (!job.into)
    writeIfChanged(
      stampFile(root),
      JSON.stringify({ stamp: stampOf(job), isLocked: writesLock || changes.length === 0 }),
    );
  const count = lockEntries(after).filter(([key]) => isFolder(path.join(cwd, key))).length - 1;
  return `${count} npm package${count === 1 ? '' : 's'}${writesLock ? `, and wrote ${LOCK_FILE}` : ''}`;
}
