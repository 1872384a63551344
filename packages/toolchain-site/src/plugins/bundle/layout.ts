import type { RsbuildPlugin, RsbuildPlugins } from '@rsbuild/core';
import { plainName } from '../../site/entries.js';
import { pluginCssOrder } from '../css/order.js';
import { configPlugin, rulesPlugin } from '../plugin.js';
import {
  pluginInlineWasm,
  pluginInlineWorkers,
  pluginScriptFolder,
} from '../rspack/bundle-runtime.js';
import { pluginWorkers } from '../rspack/worker-addresses.js';
import { URL_QUERY } from '../vite/queries.js';
import { type Bundle, isPlainScript } from './options.js';

/** The name of a bundle's one entry. */
export const MAIN_CHUNK = 'bundle';
/** The variable in which a plain script's code leaves its exports, for its wrapper to take. */
export const EXPORTS_VARIABLE = '__calmjs_exports';

const FILE_KINDS = 'js jsAsync css cssAsync wasm svg font image media assets'.split(' ');

function pluginOneEntry(bundle: Bundle): RsbuildPlugin {
  const { format, minify, hasAssetFiles, stem } = bundle;
  const isPlain = isPlainScript(bundle);
  const hasLazyChunks = hasAssetFiles && !isPlain;
  // Stylesheets then name their files by a relative address. So does an ES module, from its own.
  const publicPath = hasLazyChunks ? 'auto' : '';
  const chunkName = `${plainName(stem) || 'chunk'}.[id].[contenthash:10]`;
  return configPlugin('one-entry', {
    output: {
      module: !isPlain,
      assetPrefix: publicPath,
      // A script's stylesheet is minified in any case.
      minify: { js: minify, css: minify || format !== 'css' },
      distPath: Object.fromEntries(FILE_KINDS.map((kind) => [kind, ''])),
    },
    // A plain script cannot say import.meta.
    source: { define: isPlain ? { 'import.meta.url': '(globalThis.location?.href)' } : {} },
    splitChunks: false,
    tools: {
      rspack(config, { mergeConfig }) {
        config.output = {
          ...config.output,
          publicPath,
          asyncChunks: hasLazyChunks,
          chunkFilename: `${chunkName}.js`,
          cssChunkFilename: `${chunkName}.css`,
          globalObject: 'globalThis',
          library: isPlain ? { type: 'var', name: EXPORTS_VARIABLE } : { type: 'module' },
        };
        config.optimization = { ...config.optimization, avoidEntryIife: true };
        // It may be loaded from a blob or from text, where it has no address to start from.
        const base = hasAssetFiles ? {} : { baseUri: 'about:blank' };
        config.entry = { [MAIN_CHUNK]: { import: Object(config.entry)[MAIN_CHUNK], ...base } };
        // Rspack would otherwise put a lazy module's styles before those that they are to override.
        const parser = { javascript: { dynamicImportMode: 'eager' } } as const;
        return hasLazyChunks ? config : mergeConfig(config, { module: { parser } });
      },
    },
  });
}

const pluginInlineAssets = (): RsbuildPlugins => [
  configPlugin('inline-assets', { output: { dataUriLimit: Number.MAX_SAFE_INTEGER } }),
  rulesPlugin('inline-addresses', () => [
    { dependency: 'url', type: 'asset/inline' },
    { resourceQuery: URL_QUERY, type: 'asset/inline' },
  ]),
  pluginInlineWorkers(),
  pluginInlineWasm(),
];

/** Lays the output out as one script and one stylesheet, with their assets inside or beside them. */
export function pluginBundleLayout(bundle: Bundle): RsbuildPlugins {
  if (!bundle.hasAssetFiles) return [pluginOneEntry(bundle), pluginInlineAssets()];
  if (isPlainScript(bundle)) return [pluginOneEntry(bundle), pluginScriptFolder()];
  return [pluginOneEntry(bundle), pluginWorkers(), pluginCssOrder()];
}
