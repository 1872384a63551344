import path from 'node:path';
import { isFile, isFolder } from '@calmjs/core/internal/files';
import { isRange, unalias } from '@calmjs/core/internal/manifest';
import { installedVersion } from '@calmjs/core/internal/resolve';
import { copiesIn } from './editor-copies.js';
import type { InstallJob } from './install-job.js';
import { isInstalled } from './install-record.js';
import { followedLockFile, LOCK_FILE, lockEntries, readLock } from './npm/lock-file.js';

/** In words, what a folder's node_modules lacks. */
export async function shortfalls(folder: string, job: InstallJob): Promise<string[]> {
  const { default: semver } = await import('semver');
  const lockFile = followedLockFile(job.root) ?? '';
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
    !hasOwnLock && !job.isEdited && (job.noInstall || !(followedLockFile(job.root) || job.locked));
  if (mayUseAsItIs && dependencies.required.size > 0 && (await shortfalls(root, job)).length === 0)
    return root;
  if (!job.noInstall) return undefined;
  return isFolder(path.join(folder, 'node_modules')) ? folder : root;
}
