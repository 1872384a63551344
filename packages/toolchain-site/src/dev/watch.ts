import { promisify } from 'node:util';
import { snapshotOfRead, UNSETTLED } from '@calmjs/core/internal/watch';
import type { Rspack } from '@rsbuild/core';
import { invalidate } from '../plugins/rspack/invalidate.js';
import type { BuildCache } from '../rsbuild/cache.js';
import { realFiles } from '../rsbuild/compile.js';
import type { Site } from '../site/site.js';
import type { Lookups } from '../site/static-lookups.js';
import { SourceFolders } from './source-folders.js';

/** Rspack, compiling one site again after each edit. */
export interface WatchingCompiler {
  /** Waits for the compilation that is under way. */
  settled(): Promise<void>;
  /** Compiles what is open now, taking these files as changed. A closed compiler does nothing. */
  recompile(files?: readonly string[]): Promise<void>;
  /** What the names under `@static/` and `@py/` meant when they were compiled. */
  lookups(): Lookups;
  /** Whether it would miss edits, because a folder that it watches was removed. */
  hasLostFolder(): boolean;
  close(): Promise<void>;
}

/**
 * `onDone` is given no compilation if Rspack could not start one.
 *
 * A compilation is a view of native memory that the next one takes over on another thread. So it may
 * be read only in `onDone`, or while the compiler is idle.
 */
export function watch(
  site: Site,
  compiler: Rspack.Compiler,
  cache: BuildCache,
  onDone: (compilation: Rspack.Compilation | undefined, error: unknown) => void,
): WatchingCompiler {
  const waiting: (() => void)[] = [];
  const folders = new SourceFolders(site.root);
  let state: 'busy' | 'idle' | 'closed' = 'busy';
  let last: Rspack.Compilation | undefined;
  let lastStart = Date.now();
  let closing: Promise<void> | undefined;

  // An edit is announced a moment before it is compiled. The removal of a file is not announced.
  compiler.hooks.invalid.tap('calmjs', () => {
    state = 'busy';
  });
  compiler.hooks.watchRun.tap({ name: 'calmjs', stage: Number.MIN_SAFE_INTEGER }, () => {
    state = 'busy';
    lastStart = Date.now();
  });
  const watching = compiler.watch(compiler.options.watchOptions, (error, stats) => {
    last = stats?.compilation;
    onDone(last, error);
    folders.add(last?.fileDependencies ?? []);
    state = 'idle';
    for (const resolve of waiting.splice(0)) resolve();
  });

  /** Another caller that has waited may start a compilation first, so the state is checked again. */
  async function whenIdle(work?: () => void | Promise<void>): Promise<void> {
    while (state === 'busy') await new Promise<void>((resolve) => waiting.push(resolve));
    if (state === 'idle') await work?.();
  }

  async function closeNow(): Promise<void> {
    state = 'closed';
    const stopped = promisify(watching.close).call(watching);
    const read = snapshotOfRead(realFiles(site, last?.fileDependencies ?? []), lastStart);
    await stopped;
    await promisify(compiler.close).call(compiler);
    // Rspack's cache would take a file that changed while it was being compiled for unchanged.
    if (!Object.values(read).includes(UNSETTLED)) cache.keep(read);
  }

  return {
    lookups: cache.lookups,
    hasLostFolder: () => state !== 'closed' && folders.isAnyLost(),
    settled: () => whenIdle(),
    async recompile(files = []) {
      const changed = files.map((file) => site.links.place(file));
      await whenIdle(() => {
        state = 'busy';
        invalidate(watching, changed);
      });
      await whenIdle();
    },
    close() {
      closing ??= whenIdle(closeNow);
      return closing;
    },
  };
}
