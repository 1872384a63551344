import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { styleCacheGroup } from '../css/order.js';
import { configPlugin } from '../plugin.js';
import { IN_NPM } from '../scripts/run-passes.js';

type CacheGroups = Record<string, Rspack.OptimizationSplitChunksCacheGroup>;

export const DEV_RUNTIME = '_runtime';
/** Under `dev`, an entry with nothing but the client, for pages that have no other module. */
export const DEV_CLIENT = '_client';

/** Of source. The minifier takes a chunk on one core, in more than linear time, and again after any edit to it. */
const PIECE_BYTES = 450_000;
// The test leaves out what has no file, as an @import that the server answers has none.
const SCRIPTS = { type: /^(?!css)/, test: /./, chunks: 'all' } as const;
const INITIAL = { ...SCRIPTS, chunks: 'initial' } as const;

/** No module is in two chunks, so a page fetches only what it uses and runs each module once. */
const PRODUCTION: CacheGroups = {
  sharedNpm: { ...SCRIPTS, test: IN_NPM, minChunks: 2, priority: 3 },
  shared: { ...SCRIPTS, minChunks: 2, maxSize: PIECE_BYTES, priority: 2 },
  // Libraries change seldom: apart, they stay in the browser's cache and in the minifier's.
  npm: { ...INITIAL, test: IN_NPM, minSize: 20_000, priority: 1 },
  large: { ...INITIAL, minSize: PIECE_BYTES / 3, maxSize: PIECE_BYTES },
};

/** One runtime keeps modules single. These names stay as pages come and go, and spare an edit the bulk. */
const DEVELOPMENT: CacheGroups = {
  npm: { ...INITIAL, test: IN_NPM, name: '_npm', priority: 2 },
  packages: { ...INITIAL, test: /[\\/]\.calmjs[\\/]packages[\\/]/, name: '_packages', priority: 1 },
};

/** Splits a site's code into the ES modules that its pages load. */
export function pluginChunks(site: Site): RsbuildPlugin {
  const isDev = site.mode === 'development';
  return configPlugin('chunks', {
    output: { module: true },
    splitChunks: false,
    tools: {
      rspack(config, { rspack }) {
        let current: Rspack.Compilation;
        config.plugins.push((compiler: Rspack.Compiler) =>
          compiler.hooks.thisCompilation.tap('calmjs', (compilation) => {
            current = compilation;
          }),
        );
        // A long id stays when other modules come and go, and with it the name of its file.
        const { CompactHashedModuleIdsPlugin, CompactHashedChunkIdsPlugin } = rspack.ids;
        for (const Ids of isDev ? [] : [CompactHashedModuleIdsPlugin, CompactHashedChunkIdsPlugin])
          config.plugins.push(new Ids({ minLength: 5 }));
        config.optimization = {
          ...config.optimization,
          splitChunks: {
            minSize: 0,
            maxInitialRequests: Number.MAX_SAFE_INTEGER,
            maxAsyncRequests: Number.MAX_SAFE_INTEGER,
            usedExports: false,
            cacheGroups: {
              default: false,
              defaultVendors: false,
              styles: styleCacheGroup(site, () => current),
              ...(isDev ? DEVELOPMENT : PRODUCTION),
            },
          },
          ...(isDev
            ? { runtimeChunk: { name: DEV_RUNTIME }, chunkIds: 'named' }
            : { usedExports: 'global', moduleIds: false, chunkIds: false }),
        };
      },
    },
  });
}
