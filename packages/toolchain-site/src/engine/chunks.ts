import { toPosix } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { digest } from '../state.js';
import type { Job } from './job.js';

type SplitChunks = Rspack.OptimizationSplitChunksOptions;

/** A stylesheet, or an `@import` that is left to the browser. */
export const isCss = (module: Rspack.Module): boolean =>
  module.type.startsWith('css') ||
  (module.type === 'javascript/dynamic' && module.identifier().startsWith('external css-import'));

/** Of source. The minifier takes a chunk on one core, in more than linear time, and again after any edit to it. */
const PIECE_BYTES = 450_000;
const IS_NPM = /[\\/]node_modules[\\/]/;

/**
 * Cuts the entries' CSS into runs that every entry has whole or not at all. Shared rules are then
 * loaded once, and each entry's cascade is still in the order of its imports.
 */
function cutIntoRuns(compilation: Rspack.Compilation, job: Job): Map<string, string> {
  const lists = job.entries
    .filter((entry) => !entry.isStylesheet)
    .flatMap(({ chunkName }) => {
      const group = compilation.entrypoints.get(chunkName);
      if (!group) return [];
      const modules = compilation.chunkGraph
        .getChunkModules(group.getEntrypointChunk())
        .filter(isCss);
      const rank = (module: Rspack.Module): number => group.getModulePostOrderIndex(module) ?? 0;
      const ids = modules.sort((a, b) => rank(a) - rank(b)).map((item) => item.identifier());
      return [{ chunkName, ids }];
    });
  const runs = new Map<string, string>();
  for (const { ids } of lists) {
    for (const [index, id] of ids.entries()) {
      const before = ids[index - 1];
      const holders = lists.filter((list) => list.ids.includes(id));
      const goesOn =
        before !== undefined &&
        lists.every((list) =>
          list.ids.includes(id)
            ? list.ids[list.ids.indexOf(id) - 1] === before
            : !list.ids.includes(before),
        );
      const label = holders.length === 1 ? holders[0]?.chunkName : 'shared';
      // After its loaders, an identifier has the file and the conditions of its @import.
      const place = toPosix(id.split('!').at(-1)?.replaceAll(job.plan.root, '') ?? '');
      const name = `${label}.${digest(place).slice(0, 8)}`;
      runs.set(id, (goesOn && runs.get(before)) || name);
    }
  }
  for (const { chunkName, ids } of lists) {
    // An entry's last run stays in its own chunk, unless it is shared.
    const last = runs.get(ids.at(-1) ?? '');
    const isOwn = lists.every(
      (list) => list.chunkName === chunkName || !list.ids.includes(ids.at(-1) ?? ''),
    );
    for (const id of ids) if (isOwn && runs.get(id) === last) runs.delete(id);
  }
  return runs;
}

/** No module is in two chunks, so a page fetches only what it uses and runs each module once. */
export function siteChunks(job: Job): {
  splitChunks: SplitChunks;
  plugin: Rspack.RspackPluginFunction;
} {
  let compilation: Rspack.Compilation | undefined;
  let runs: Map<string, string> | undefined;
  const scriptEntries = new Set(
    job.entries.filter((entry) => !entry.isStylesheet).map((entry) => entry.chunkName),
  );
  function runOf(module: Rspack.Module): string | undefined {
    if (compilation) runs ??= cutIntoRuns(compilation, job);
    return runs?.get(module.identifier());
  }
  // The test leaves out what has no file, as such an @import has none.
  const script = { type: /^(?!css)/, test: /./, chunks: 'all', reuseExistingChunk: true } as const;
  return {
    plugin: (compiler) =>
      compiler.hooks.thisCompilation.tap('calmjs', (current) => {
        [compilation, runs] = [current, undefined];
      }),
    splitChunks: {
      minSize: 0,
      maxInitialRequests: Number.MAX_SAFE_INTEGER,
      maxAsyncRequests: Number.MAX_SAFE_INTEGER,
      usedExports: false,
      cacheGroups: {
        default: false,
        defaultVendors: false,
        styles: {
          type: /^css|dynamic/,
          chunks: (chunk) => scriptEntries.has(chunk.name ?? ''),
          enforce: true,
          test: (module) => runOf(module) !== undefined,
          name: (module) => runOf(module),
        },
        // Without a name it would be another chunk after each new import, and the page would reload.
        devNpm: job.plan.mode === 'development' && {
          ...script,
          test: IS_NPM,
          chunks: 'initial',
          name: '_npm',
          priority: 4,
        },
        sharedNpm: { ...script, test: IS_NPM, minChunks: 2, priority: 3 },
        shared: { ...script, minChunks: 2, maxSize: PIECE_BYTES, priority: 2 },
        // Libraries change seldom: apart, they stay in the browser's cache and in the minifier's.
        npm: { ...script, test: IS_NPM, minSize: 20_000, priority: 1 },
        large: { ...script, minSize: PIECE_BYTES / 3, maxSize: PIECE_BYTES },
      },
    },
  };
}
