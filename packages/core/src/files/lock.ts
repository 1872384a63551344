import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CalmjsError, errorCode, errorMessage } from '../base/errors.js';
import { statOf } from './paths.js';

/** A holder renews its lock every second, so one that is this old belongs to a killed run. */
const STALE_MS = 5000;
const POLL_MS = 50;

type Unlock = () => Promise<void>;

/** Undefined if another run holds it, and has renewed it in the last `stale` milliseconds. */
async function tryLock(file: string, stale: number): Promise<Unlock | undefined> {
  const { default: lockfile } = await import('proper-lockfile');
  try {
    return await lockfile.lock(file, { realpath: false, stale, update: 1000, onCompromised() {} });
  } catch (error) {
    if (errorCode(error) === 'ELOCKED') return undefined;
    throw new CalmjsError(`cannot write in ${path.dirname(file)}: ${errorMessage(error)}`, {
      hint: 'Check that the folder is writable and that the disk has room.',
    });
  }
}

/** One run at a time may replace a stale lock, or a second would remove the first one's new lock. */
async function takeOver(file: string): Promise<Unlock | undefined> {
  const renewed = statOf(`${file}.lock`)?.mtimeMs ?? Date.now();
  const endTurn = renewed < Date.now() - STALE_MS && (await tryLock(`${file}.takeover`, STALE_MS));
  return endTurn ? tryLock(file, STALE_MS).finally(endTurn) : undefined;
}

/** Runs `work` while no other process holds the lock on this path. */
export async function withLock<T>(
  file: string,
  work: () => T | Promise<T>,
  { patienceMs = 30_000, onWait = (): void => {} } = {},
): Promise<T> {
  const attempt = async () => (await tryLock(file, Number.POSITIVE_INFINITY)) ?? takeOver(file);
  const deadline = Date.now() + patienceMs;
  let unlock = await attempt();
  if (!unlock) onWait();
  while (!unlock) {
    if (Date.now() > deadline) {
      throw new CalmjsError(`another calmjs is still at work in ${path.dirname(file)}`, {
        hint: 'Wait for it to end, or stop it, and run the command again.',
      });
    }
    await sleep(POLL_MS);
    unlock = await attempt();
  }
  try {
    return await work();
  } finally {
    await unlock().catch(() => {});
  }
}
