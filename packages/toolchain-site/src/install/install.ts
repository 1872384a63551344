// Lets the project's package manager install, then npm what is left, and writes calmjs-lock.json.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { replaceFiles, toPosix } from '@calmjs/core/internal/files';
import { entriesIn, formatJsonFile } from './declared/manifests.js';
import { reportUnusedTools } from './declared/unused-tools.js';
import type { InstallJob } from './install-job.js';
import {
  absentPackages,
  forgetInstall,
  recordInstall,
  unlessOwnInstalled,
} from './install-record.js';
import {
  EMPTY_LOCK,
  filterLock,
  followedLockFile,
  LOCK_FILE,
  lockChanges,
  readLock,
} from './npm/lock-file.js';
import { linkProvided, listProvided, unlinkProvided } from './own/provided.js';
import type { Supplement } from './own/supplement.js';
import { reportDepartures, reportUnfollowed } from './unfollowed-locks.js';

const RELOCK = `Run calmjs build without --locked, and commit ${LOCK_FILE}.`;

/** Shows what the project's own package manager has installed, without running it. */
export function linkOwnInstalls(job: InstallJob): void {
  const provided = listProvided(job);
  const chosen = [...provided].filter(([, { isChosen }]) => isChosen).map(([name]) => name);
  forgetInstall(job);
  linkProvided(job.folder, provided, new Set(chosen));
}

/** Gives the names of the lock files that have changed, or undefined if nothing had to run. */
async function installOwn(job: InstallJob): Promise<string[] | undefined> {
  const { ownInstalls, managed, declared } = job.dependencies;
  if (ownInstalls.length === 0) return undefined;
  const lacksOne = absentPackages(job).some((name) =>
    managed.includes(path.dirname(declared.get(name)?.file ?? '')),
  );
  return unlessOwnInstalled(job, job.upgrade || job.isEdited || lacksOne, async () => {
    const { runOwnManager } = await import('./own/run-own-manager.js');
    const written: string[] = [];
    for (const own of ownInstalls)
      if (await runOwnManager(job, own))
        written.push(toPosix(path.relative(job.root, own.lockFile)));
    return written;
  });
}

function refuseChanges(file: string, changes: readonly string[]): void {
  if (changes.length === 0) return;
  throw new CalmjsError(`${file} would have to change:\n  ${changes.slice(0, 8).join('\n  ')}`, {
    hint: RELOCK,
  });
}

/** Installs what calmjs-lock.json is for: everything, or what the project's own install lacks. */
async function installRest(
  job: InstallJob,
  before: JsonObject | undefined,
  supplement: Supplement | undefined,
): Promise<{ lock: JsonObject | undefined; count: number }> {
  const { root, folder, dependencies, log } = job;
  const file = path.join(root, LOCK_FILE);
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
  const followed = readLock(followedLockFile(job.root) ?? '');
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
  const before = readLock(file);
  await reportUnfollowed(job, before);
  forgetInstall(job);

  const ownLocks = await installOwn(job);
  const { planSupplement } = await import('./own/supplement.js');
  const supplement = dependencies.managed.length > 0 ? await planSupplement(job) : undefined;
  const { lock, count } = await installRest(job, before, supplement);
  const absent = absentPackages(job);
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
  recordInstall(job, writesLock || changes.length === 0);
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
