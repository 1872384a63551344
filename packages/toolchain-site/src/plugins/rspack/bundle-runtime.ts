// Rspack has no option to keep workers or WebAssembly inside a script. Its "auto" public path reads
// `document.currentScript` too late under an AMD loader. These plugins replace parts of its runtime.
import type { RsbuildPlugin, RsbuildPlugins } from '@rsbuild/core';
import inlineWasm from '#client/runtime/inline-wasm';
import inlineWorkers from '#client/runtime/inline-workers';
import scriptFolder from '#client/runtime/script-folder';
import { runtimeModulePlugin } from './runtime-module.js';
import { pluginWorkerAddressHook } from './worker-addresses.js';

/** The declaration that the two plugins below expect at the end of the script. */
export const inlinedTable = (texts: Record<string, string>): string =>
  `function __calmjs_inlined() { return ${JSON.stringify(texts)}; }`;

export const pluginInlineWorkers = (): RsbuildPlugin =>
  runtimeModulePlugin('inline-workers', ({ needs }) =>
    needs('getChunkScriptFilename') ? inlineWorkers() : '',
  );

export const pluginInlineWasm = (): RsbuildPlugin =>
  runtimeModulePlugin('inline-wasm', ({ needs }) => (needs('instantiateWasm') ? inlineWasm() : ''));

export const pluginScriptFolder = (): RsbuildPlugins => [
  pluginWorkerAddressHook(),
  runtimeModulePlugin('script-folder', ({ needs }) =>
    needs('publicPath') || needs('instantiateWasm') ? scriptFolder() : '',
  ),
];
