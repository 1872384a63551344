import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { isFile, isInside } from '@calmjs/core/internal/files';
import { isRange } from '@calmjs/core/internal/manifest';
import { readNote } from '../state.js';
import { manifestIn, readManifest } from './declared/manifests.js';
import type { InstallJob } from './install-job.js';
import {
  followedLockFile,
  LOCK_FILE,
  lockEntries,
  NPM_LOCK_FILE,
  nameAt,
} from './npm/lock-file.js';
import { listMembers, lockFilesIn } from './own/own-installs.js';

/** `calmjs npm --install` leaves a package-lock.json, which is no rival while the versions agree. */
function isRival(file: string, lock: JsonObject | undefined): boolean {
  if (path.basename(file) !== NPM_LOCK_FILE) return isFile(file);
  const versions = new Map(lockEntries(lock).map(([key, { version }]) => [key, version]));
  return lockEntries(readNote(file)).some(
    ([key, { version }]) => key !== '' && versions.get(key) !== version,
  );
}

export async function reportUnfollowed(
  job: InstallJob,
  lock: JsonObject | undefined,
): Promise<void> {
  const { root, log, dependencies } = job;
  const { declared, installRoots, ownInstalls, packageFolders, manifests, managed } = dependencies;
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
  const rivals = (ownInstalls.length > 0 ? [] : installRoots)
    .filter(({ members }) => members.length === 0)
    .flatMap(({ folder }) => lockFilesIn(folder).filter((file) => isRival(file, lock)));
  for (const file of rivals)
    log.warn(
      `${LOCK_FILE} is followed, and not ${file}. Delete the one that you do not want to follow.`,
    );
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

export function reportDepartures(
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
    `the build departs from ${path.basename(followedLockFile(job.root) ?? '')} and uses ${departures.slice(0, 5).join('; ')}. Update the lock file, or the next build may differ.`,
  );
}
