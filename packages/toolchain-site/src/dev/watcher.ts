import type { Rspack } from '@rsbuild/core';
import Watchpack from 'watchpack';

type Watch = NonNullable<Rspack.Compiler['watchFileSystem']>['watch'];
type Paths = Parameters<Watch>[0];

const hasMoved = ({ added = [], removed = [] }: Paths): boolean =>
  [...added].length + [...removed].length > 0;

/** Nothing asks for the files' times. */
export const watcherInfo = (changes: Set<string>, removals: Set<string>) => ({
  changes,
  removals,
  fileTimeInfoEntries: new Map(),
  contextTimeInfoEntries: new Map(),
});

/**
 * Stands in for the engine's watcher, which attaches to every file again after each compilation
 * and so keeps the page waiting for its update. This one does that only when the files are others.
 */
export function steadyWatcher(): { watch: Watch } {
  let pack: InstanceType<typeof Watchpack> | undefined;
  let [changes, removals] = [new Set<string>(), new Set<string>()];
  /** Set while the engine is idle. */
  let wake: (() => void) | undefined;

  function note(changed: Set<string>, removed: Set<string>): void {
    for (const file of changed) removals.delete(file);
    for (const file of removed) changes.delete(file);
    [changes, removals] = [new Set([...changes, ...changed]), new Set([...removals, ...removed])];
    wake?.();
  }

  function getInfo() {
    const info = watcherInfo(changes, removals);
    [changes, removals] = [new Set(), new Set()];
    return info;
  }

  return {
    watch(files, directories, missing, startTime, options, compile, invalidate) {
      if (!pack || [files, directories, missing].some(hasMoved)) {
        pack ??= new Watchpack(options).on('aggregated', note);
        pack.watch({ files, directories, missing, startTime });
      }
      wake = () => {
        const [first] = [...changes, ...removals];
        if (first === undefined) return;
        wake = undefined;
        invalidate(first, Date.now());
        const info = getInfo();
        compile(null, new Map(), new Map(), info.changes, info.removals);
      };
      setImmediate(() => wake?.());
      return {
        getInfo,
        pause() {
          wake = undefined;
        },
        close() {
          wake = undefined;
          pack?.close();
        },
      };
    },
  };
}
