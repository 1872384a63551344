import { promisify } from 'node:util';
import { takeSnapshot } from '@calmjs/core/internal/watch';
import type { Rspack } from '@rsbuild/core';
import type { BuildCache } from '../rsbuild/cache.js';
import { realFiles } from '../rsbuild/compile.js';
import type { Site } from '../site/site.js';

/** Rspack, compiling one site again after each edit. */
export interface WatchingCompiler {
  /** Waits for the compilation that is under way. */
  settled(): Promise<void>;
  /** Compiles what is open now, taking these files as changed. */
  recompile(files?: readonly string[]): Promise<void>;
  close(): Promise<void>;
}

/** `onDone` is given no compilation if Rspack could not start one. */
export function watch(
  site: Site,
  compiler: Rspack.Compiler,
  cache: BuildCache,
  onDone: (compilation: Rspack.Compilation | undefined, error: unknown) => void,
): WatchingCompiler {
  const waiting: (() => void)[] = [];
  let last: Rspack.Compilation | undefined;
  let isBusy = true;
  compiler.hooks.invalid.tap('calmjs', () => {
    isBusy = true;
  });
  const watching = compiler.watch(compiler.options.watchOptions, (error, stats) => {
    last = stats?.compilation;
    onDone(last, error);
    isBusy = false;
    for (const resolve of waiting.splice(0)) resolve();
  });
  const settled = () =>
    new Promise<void>((resolve) => (isBusy ? waiting.push(resolve) : resolve()));

  return {
    settled,
    async recompile(files = []) {
      await settled();
      isBusy = true;
      const changed = new Set(files.map((file) => site.links.place(file)));
      const { lastWatcherStartTime } = watching;
      watching.invalidateWithChangesAndRemovals(changed, new Set());
      // Its watcher may not yet have reported an edit made during the last compilation. The next one will.
      watching.lastWatcherStartTime = lastWatcherStartTime;
      await settled();
    },
    async close() {
      await settled();
      const read = takeSnapshot(realFiles(site, last?.fileDependencies ?? []));
      await promisify(watching.close).call(watching);
      await promisify(compiler.close).call(compiler);
      cache.keep(read);
    },
  };
}
