import type { Rspack } from '@rsbuild/core';

/**
 * Starts a compilation that takes these files as changed.
 *
 * After each compilation, Rspack's watcher needs a moment to find the edits that were made during it.
 * Rspack stops that search here, and would start the next from now, so those edits would be lost.
 * No option prevents that, so its field `lastWatcherStartTime` is set back.
 */
export function invalidate(watching: Rspack.Watching, files: readonly string[]): void {
  const { lastWatcherStartTime } = watching;
  watching.invalidateWithChangesAndRemovals(new Set(files), new Set());
  watching.lastWatcherStartTime = lastWatcherStartTime;
}
