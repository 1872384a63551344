// Decides what has to be installed and by whom, and writes the lock file.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { isFile, isFolder, isInside, replaceFiles, toPosix } from '@calmjs/core/internal/files';
import { isRange, unalias } from '@calmjs/core/internal/manifest';
import { installedVersion } from '@calmjs/core/internal/resolve';
import { entriesIn, formatJsonFile, manifestIn, readManifest } from './declared/manifests.js';
import { reportUnusedTools } from './declared/unused-tools.js';
import { copiesIn } from './editor-copies.js';
import type { InstallJob } from './install-job.js';
import {
  forgetInstall,
  isInstalled,
  isOwnInstalled,
  recordInstall,
  recordOwnInstall,
  standingRecord,
} from './install-record.js';
import {
  EMPTY_LOCK,
  filterLock,
  LOCK_FILE,
  lockChanges,
  lockEntries,
  NPM_LOCK_FILE,
  nameAt,
  readLock,
} from './npm/lock-file.js';
import { listMembers, lockFilesIn } from './own/own-installs.js';
import { linkProvided, listProvided, unlinkProvided } from './own/provided.js';
import type { Supplement } from './own/supplement.js';

const RELOCK = `Run calmjs build without --locked, and commit ${LOCK_FILE}.`;

const followedLockFile = ({ root }: InstallJob): string | undefined =>
  [LOCK_FILE, NPM_LOCK_FILE].map((name) => path.join(root, name)).find(isFile);

/** In words, what a folder's node_modules lacks. */
export async function shortfalls(folder: string, job: InstallJob): Promise<string[]> {
  const { default: semver } = await import('semver');
  const lockFile = followedLockFile(job) ?? '';
  const locked = new Map(lockEntries(readLock(lockFile)));
  // Those for editors are none of the user's own.
  const copies = copiesIn(folder);
  return [...job.dependencies.required].flatMap(([name, written]) => {
    const place = path.join(folder, 'node_modules', name);
    const version = copies.includes(name) ? undefined : installedVersion(place);
    if (version === undefined) return [`${name} is not installed`];
    const range = unalias(name, written).wanted;
    if (
      isRange(range) &&
      !semver.satisfies(version, range, { includePrerelease: true, loose: true })
    )
      return [`${name} is installed in version ${version}, not ${range}`];
    const pinned = locked.get(`node_modules/${name}`)?.version ?? version;
    return pinned === version
      ? []
      : [
          `${name} is installed in version ${version}, but ${path.basename(lockFile)} has ${pinned}`,
        ];
  });
}

/** The folder whose node_modules serves as it is, or undefined when a package manager has to run. */
export async function installedFolder(job: InstallJob): Promise<string | undefined> {
  const { root, folder, dependencies } = job;
  const hasOwnLock = dependencies.ownInstalls.length > 0;
  if (job.isEdited && hasOwnLock) return undefined;
  if (dependencies.isEmpty) {
    const mayShrink = !job.noInstall && !job.readOnlyLock && !job.keepsPins;
    return mayShrink && lockEntries(readLock(path.join(root, LOCK_FILE))).length > 1
      ? undefined
      : root;
  }
  if (job.upgrade) return undefined;
  const lacksLock =
    !hasOwnLock && !isFile(path.join(root, LOCK_FILE)) && !job.readOnlyLock && !job.noInstall;
  if (!lacksLock && isInstalled(job)) return folder;
  // A node_modules that somebody has filled without any lock file.
  const mayUseAsItIs =
    !hasOwnLock && !job.isEdited && (job.noInstall || !(followedLockFile(job) || job.locked));
  if (mayUseAsItIs && dependencies.required.size > 0 && (await shortfalls(root, job)).length === 0)
    return root;
  if (!job.noInstall) return undefined;
  return isFolder(path.join(folder, 'node_modules')) ? folder : root;
}

async function managedFolders({ dependencies }: InstallJob): Promise<string[][]> {
  return Promise.all(
    dependencies.ownInstalls.map(async (own) => [
      ...new Set([own.folder, ...(await listMembers(own))]),
    ]),
  );
}

/** Shows what the project's own package manager has installed, without running it. */
export async function linkOwnInstalls(job: InstallJob): Promise<void> {
  const provided = listProvided(job, (await managedFolders(job)).flat());
  const chosen = [...provided].filter(([, { isChosen }]) => isChosen).map(([name]) => name);
  forgetInstall(job);
  linkProvided(job.folder, provided, new Set(chosen));
}

/** What a build would otherwise pass over in silence. */
async function reportUnfollowed(
  job: InstallJob,
  managed: readonly string[],
  lock: JsonObject | undefined,
): Promise<void> {
  const { root, log, dependencies } = job;
  const { declared, installRoots, ownInstalls, packageFolders, manifests } = dependencies;
  for (const workspace of ownInstalls.length > 0
    ? []
    : installRoots.filter(({ members }) => members.length > 0)) {
    const hint = `Delete ${LOCK_FILE}, and the workspace's own package manager installs.`;
    log.warn(
      `${LOCK_FILE} is followed, and not the lock file, members and overrides of the workspace in ${workspace.folder}. ${hint}`,
    );
    for (const member of await listMembers(workspace)) {
      const name = String(readManifest(member).name);
      const isLocked = lockEntries(lock).some(([key]) => key === `node_modules/${name}`);
      if (isRange(declared.get(name)?.range ?? ':') && !isLocked)
        throw new CalmjsError(
          `${name} is the member ${member} of the workspace, but would be taken from the registry`,
          { hint },
        );
    }
  }
  const own = manifests
    .filter((item) => item.isOwn && isInside(root, item.file))
    .map(({ file }) => path.dirname(file));
  const known = [...installRoots.map(({ folder }) => folder), ...managed];
  for (const folder of new Set(
    [...packageFolders, ...own].filter((item) => !known.includes(item)),
  )) {
    const isInUse = folder === root || own.includes(folder);
    for (const file of lockFilesIn(folder).filter((item) => isInUse && isFile(item))) {
      if (file === path.join(root, NPM_LOCK_FILE)) continue;
      const reason = isFile(manifestIn(folder))
        ? "only the project's root and own front-end folder can have one"
        : 'no package.json is beside it';
      log.warn(`${file} is not followed, as ${reason}`);
    }
  }
}

/** Gives the names of the lock files that have changed, or undefined if nothing had to run. */
async function installOwn(
  job: InstallJob,
  folders: readonly string[][],
): Promise<string[] | undefined> {
  const { root, dependencies, folder } = job;
  const isWhole = [...dependencies.required.keys()]
    .filter((name) =>
      folders.flat().includes(path.dirname(dependencies.declared.get(name)?.file ?? '')),
    )
    .every((name) => isFile(manifestIn(path.join(folder, 'node_modules', name))));
  if (folders.length === 0 || (!job.upgrade && !job.isEdited && isWhole && isOwnInstalled(job)))
    return undefined;
  const { runOwnManager } = await import('./own/run-own-manager.js');
  const written: string[] = [];
  recordOwnInstall(job, folders.flat(), false);
  for (const [index, own] of dependencies.ownInstalls.entries()) {
    if (await runOwnManager(job, own, folders[index] ?? []))
      written.push(toPosix(path.relative(root, own.lockFile)));
  }
  recordOwnInstall(job, folders.flat(), true);
  return written;
}

function refuseChanges(file: string, changes: readonly string[]): void {
  if (changes.length === 0) return;
  throw new CalmjsError(`${file} would have to change:\n  ${changes.slice(0, 8).join('\n  ')}`, {
    hint: RELOCK,
  });
}

function reportDepartures(
  job: InstallJob,
  followed: JsonObject | undefined,
  lock: JsonObject,
): void {
  const { declared } = job.dependencies;
  const pins = new Map(lockEntries(followed).map(([key, { version }]) => [key, version]));
  const departures = lockEntries(lock).flatMap(([key, entry]) => {
    const [name, pinned] = [nameAt(key), pins.get(key)];
    if (!key || pinned === entry.version || String(entry.resolved).startsWith('file:')) return [];
    if (pinned) return `${name} ${entry.version}, not ${pinned}`;
    return declared.has(name) && key === `node_modules/${name}`
      ? `${name} ${entry.version}, which it lacks`
      : [];
  });
  if (pins.size === 0 || departures.length === 0) return;
  job.log.warn(
    `the build departs from ${path.basename(followedLockFile(job) ?? '')} and uses ${departures.slice(0, 5).join('; ')}. Update the lock file, or the next build may differ.`,
  );
}

/** Installs what calmjs-lock.json is for: everything, or what the project's own install lacks. */
async function installRest(
  job: InstallJob,
  managed: readonly string[],
  supplement: Supplement | undefined,
): Promise<{ lock: JsonObject | undefined; count: number }> {
  const { root, folder, dependencies, log } = job;
  const file = path.join(root, LOCK_FILE);
  const before = readLock(file);
  const wanted = entriesIn(supplement?.manifest ?? dependencies.manifest).map(([name]) => name);
  if (supplement && wanted.length === 0) {
    if (job.locked) refuseChanges(file, lockChanges(before, undefined));
    unlinkProvided(folder);
    rmSync(path.join(folder, 'node_modules'), { recursive: true, force: true });
    linkProvided(folder, supplement.provided, supplement.shared);
    return { lock: undefined, count: 0 };
  }
  if (job.locked && !before) {
    const declared = wanted.filter((name) => dependencies.declared.has(name));
    if (!supplement) throw new CalmjsError(`${file} does not exist`, { hint: RELOCK });
    if (declared.length > 0)
      throw new CalmjsError(
        `${file} does not exist, and the project's own lock file lacks ${declared.join(', ')}`,
        { hint: RELOCK },
      );
    log.warn(`no lock file has ${wanted.join(', ')}, which calmjs itself needs. ${RELOCK}`);
  }
  const followed = readLock(followedLockFile(job) ?? '');
  // An older package-lock.json may still pin what its package.json does not list.
  const pins =
    before ??
    filterLock(
      followed ?? EMPTY_LOCK,
      (key) =>
        !supplement?.provided.has(
          key.split('/node_modules/')[0]?.slice('node_modules/'.length) ?? '',
        ),
    );
  const { installPrivately } = await import('./npm/private-install.js');
  const result = await installPrivately(job, {
    start: job.upgrade ? EMPTY_LOCK : pins,
    manifests: dependencies.manifests.filter((item) => !managed.includes(path.dirname(item.file))),
    supplement,
    review:
      job.locked && before ? (lock) => refuseChanges(file, lockChanges(before, lock)) : undefined,
  });
  if (job.readOnlyLock) reportDepartures(job, followed, result.lock);
  return result;
}

/** Installs, and gives a line that says so. The caller holds the project's lock. */
export async function install(job: InstallJob): Promise<string | undefined> {
  const { root, dependencies, log } = job;
  const file = path.join(root, LOCK_FILE);
  const [before, earlier, folders] = [
    readLock(file),
    standingRecord(job),
    await managedFolders(job),
  ];
  const managed = folders.flat();
  await reportUnfollowed(job, managed, before);
  forgetInstall(job);

  const ownLocks = await installOwn(job, folders);
  const { planSupplement } = await import('./own/supplement.js');
  const supplement =
    managed.length > 0 ? await planSupplement(job, managed, listProvided(job, managed)) : undefined;
  const { lock, count } = await installRest(job, managed, supplement);
  const absent = [...dependencies.required.keys()].filter(
    (name) => !isFile(manifestIn(path.join(job.folder, 'node_modules', name))),
  );
  if (absent.length > 0) {
    throw new CalmjsError(`the install ended without ${absent.join(', ')}`, {
      hint: "Look in the package manager's settings for one that leaves packages out, or puts them elsewhere.",
    });
  }

  const changes = lockChanges(before, lock);
  const due = changes.filter((change) => !(job.keepsPins && change.endsWith('-> none')));
  // An upgrade also fills in the hashes that an older lock file lacks.
  const isRenewed = !!job.upgrade && JSON.stringify(before) !== JSON.stringify(lock);
  const writesLock = !job.readOnlyLock && !job.locked && (due.length > 0 || isRenewed);
  if (writesLock && lock) replaceFiles([[file, formatJsonFile(lock)]]);
  if (writesLock && !lock) rmSync(file);
  if (before) for (const change of changes) log.info(change);
  recordInstall(job, writesLock || changes.length === 0, earlier);
  if (!job.readOnlyLock) reportUnusedTools(dependencies, log);

  const ownNames = dependencies.ownInstalls.map(({ lockFile }) =>
    toPosix(path.relative(root, lockFile)),
  );
  const parts = [
    ...(ownLocks ? [`the packages of ${ownNames.join(' and ')}`] : []),
    ...(lock ? [`${count}${supplement ? ' more' : ''} npm package${count === 1 ? '' : 's'}`] : []),
  ];
  const written = [...(ownLocks ?? []), ...(writesLock && lock ? [LOCK_FILE] : [])];
  const wrote = written.length > 0 ? `, and wrote ${written.join(' and ')}` : '';
  return parts.length > 0 ? parts.join(' and ') + wrote : undefined;
}
