import path from 'node:path';
import { CalmjsError, errorCode, errorMessage } from '../base/errors.js';

// A holder renews its lock every second, so one that is this old belongs to a killed run.
const OPTIONS = { realpath: false, stale: 5000, update: 1000, onCompromised() {} };
const POLL_MS = 50;

/** Runs `work` while no other process holds the lock on this path. */
export async function withLock<T>(
  file: string,
  work: () => T | Promise<T>,
  { patienceMs = 30_000, onWait = (): void => {} } = {},
): Promise<T> {
  const { default: lockfile } = await import('proper-lockfile');
  const retries = { retries: patienceMs / POLL_MS, factor: 1, minTimeout: POLL_MS };
  const unlock = await lockfile
    .lock(file, OPTIONS)
    // Retrying is for a lock that is taken; a read-only folder should fail at once.
    .catch((error: unknown) => {
      if (errorCode(error) !== 'ELOCKED') throw error;
      onWait();
      return lockfile.lock(file, { ...OPTIONS, retries });
    })
    .catch((error: unknown) => {
      throw new CalmjsError(`cannot write in ${path.dirname(file)}: ${errorMessage(error)}`, {
        hint: 'Check that the folder is writable and that the disk has room.',
      });
    });
  try {
    return await work();
  } finally {
    await unlock().catch(() => {});
  }
}
