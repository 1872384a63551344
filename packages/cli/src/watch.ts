import { once } from 'node:events';
import path from 'node:path';
import { isInside, listFolder, statOf } from '@calmjs/core/internal';
import { type FSWatcher, watch as watchPaths } from 'chokidar';
import type { Terminal } from './terminal.js';

/** Where a change could affect the next build. A build adds to these as it learns of them. */
export interface Interests {
  /** Exported folders, with what is below them. */
  readonly trees: Set<string>;
  /** Only the entries directly in these. */
  readonly folders: Set<string>;
  /** What the build itself writes. */
  readonly outputs: Set<string>;
}

const NOISE = /^(\..*|__pycache__|node_modules|calmjs_artifacts.*|RECORD)$|(\.py[cio]?|~|\.sw.)$/;
const SETTLE_MS = 15;
const TREE_DEPTH = 8;

function changedSince(folder: string, time: number, isNoise: (file: string) => boolean): boolean {
  const files = listFolder(folder).map(({ name }) => path.join(folder, name));
  return [folder, ...files.filter((file) => !isNoise(file))].some(
    (file) => (statOf(file)?.mtimeMs ?? 0) >= time,
  );
}

/** Builds now and after every change, until Ctrl-C. `build` reports its own results. */
export async function watch(
  terminal: Terminal,
  build: (interests: Interests) => Promise<void>,
): Promise<never> {
  const interests: Interests = { trees: new Set(), folders: new Set(), outputs: new Set() };
  const watched = new Set<string>();
  let watchers: FSWatcher[] = [];
  let isDirty = false;
  let lostFolder = false;
  let wake = (): void => {};

  // Exiting runs the handlers that remove temporary folders; the engines stop with their pipes.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(0));

  const isNoise = (file: string): boolean =>
    !watched.has(file) &&
    (NOISE.test(path.basename(file)) ||
      [...interests.outputs].some((output) => isInside(output, file)));
  function notice(file: string): void {
    if (isNoise(file)) return;
    isDirty = true;
    wake();
  }

  async function extend(wanted: ReadonlySet<string>, depth: number, start: number): Promise<void> {
    const added = [...wanted].filter((folder) => !watched.has(folder));
    if (added.length === 0) return;
    for (const folder of added) watched.add(folder);
    const watcher = watchPaths(added, {
      depth,
      ignoreInitial: true,
      atomic: false,
      followSymlinks: false,
      ignored: isNoise,
    })
      .on('all', (event, file) => {
        lostFolder ||= event === 'unlinkDir' && watched.has(file);
        if (event !== 'change') notice(file);
      })
      // chokidar drops a change that follows another closely; its raw events are complete.
      .on('raw', (event, name, details) => {
        const { watchedPath = '' } = details as { watchedPath?: string };
        if (event !== 'rename' || !statOf(watchedPath)?.isDirectory()) {
          notice(
            path.basename(watchedPath) === name ? watchedPath : path.join(watchedPath, name ?? ''),
          );
        }
      })
      .on('change', (file, stats) => (stats?.ctimeMs ?? Date.now()) >= lastStart && notice(file))
      .on('error', (error) => terminal.warn(`cannot watch for changes: ${error}`));
    watchers.push(watcher);
    await once(watcher, 'ready').catch(() => {});
    // Until now an edit in these folders went unseen.
    const isOutputFolder = (folder: string): boolean =>
      [...interests.outputs].some((output) => path.dirname(output) === folder);
    isDirty ||= added.some(
      (folder) => !isOutputFolder(folder) && changedSince(folder, start, isNoise),
    );
  }

  let lastStart = 0;
  for (let isFirst = true; ; isFirst = false) {
    lastStart = Date.now();
    isDirty = false;
    terminal.forget();
    await build(interests).catch((error: unknown) => terminal.error(error));
    if (lostFolder) {
      // A reinstalled package has new folders under the old names.
      await Promise.all(watchers.map((watcher) => watcher.close()));
      [watchers, lostFolder] = [[], false];
      watched.clear();
    }
    await extend(interests.trees, TREE_DEPTH, lastStart);
    await extend(interests.folders, 0, lastStart);
    if (isFirst) terminal.done('watching', 'for changes; press Ctrl-C to stop');
    // The timer keeps the process alive even when every watched folder is gone.
    const keepAlive = setInterval(() => {}, 1 << 30);
    if (!isDirty) await new Promise<void>((resolve) => (wake = resolve));
    clearInterval(keepAlive);
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  }
}
