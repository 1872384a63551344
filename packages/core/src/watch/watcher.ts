import { type FSWatcher, watch } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ABSENT, type Snapshot } from './snapshot.js';

/** Takes a snapshot of all that is of interest. With `since`, what changed later is unsettled. */
export type Look = (since?: number) => Snapshot;

export interface WaitOptions {
  /** When the work began that a change would outdate. */
  readonly since: number;
  readonly patienceMs?: number | undefined;
  /** The pause after an event, since an editor may save in steps. */
  readonly settleMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

const POLL_MS = 200;
/** Polling takes at most this part of one core, however large the project. */
const POLL_SHARE = 1 / 30;

function watchFolders(snapshot: Snapshot, onEvent: () => void): FSWatcher[] {
  const folders = Object.keys(snapshot).map((key) => (key.endsWith('/') ? key : path.dirname(key)));
  return [...new Set(folders)].flatMap((folder) => {
    try {
      return watch(folder, (event, name) => {
        // A write to any other file, such as a log, is of no interest.
        if (event === 'rename' || path.join(folder, name ?? '') in snapshot) onEvent();
      }).on('error', () => {});
    } catch {
      return [];
    }
  });
}

const differences = (before: Snapshot, now: Snapshot): string[] =>
  Object.keys({ ...before, ...now }).filter(
    (key) => (before[key] ?? ABSENT) !== (now[key] ?? ABSENT),
  );

/**
 * Finds changes by comparing snapshots. An event of the file system only cuts a pause short, so it
 * also works on a mounted folder that sends none, and when whole folders are replaced.
 */
export class Watcher {
  #last: Snapshot = {};

  /** The paths that have changed. None when the patience ran out, or the signal was given. */
  async nextChange(look: Look, options: WaitOptions): Promise<string[]> {
    const { since, patienceMs = Number.POSITIVE_INFINITY, settleMs = 3, signal } = options;
    const deadline = performance.now() + patienceMs;
    const before = Object.fromEntries(
      Object.entries(look(since)).map(([key, signature]) => [key, this.#last[key] ?? signature]),
    );
    let wake = (): void => {};
    const onEvent = (): void => wake();
    const watchers = watchFolders(before, onEvent);
    signal?.addEventListener('abort', onEvent);
    let timer: NodeJS.Timeout | undefined;
    try {
      for (;;) {
        const woken = new Promise<void>((resolve) => (wake = resolve));
        const began = performance.now();
        this.#last = look();
        const changed = differences(before, this.#last);
        if (changed.length > 0 || signal?.aborted || began > deadline) return changed;
        const cost = performance.now() - began;
        timer = setTimeout(onEvent, Math.max(POLL_MS, cost / POLL_SHARE));
        await Promise.all([woken.then(() => sleep(settleMs)), sleep(cost)]);
        clearTimeout(timer);
      }
    } finally {
      signal?.removeEventListener('abort', onEvent);
      for (const watcher of watchers) watcher.close();
    }
  }
}
