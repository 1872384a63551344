// Rspack's own loader of stylesheets applies those of an `import()` in the order of its chunks, and
// takes one from another entry's runtime for missing. It has no option for either, and none that
// leaves it out. So its code is blanked, and ours fills its slots, `f.css` and `hmrC.css`.
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import hotStylesheets from '#client/runtime/hot-stylesheets';
import lazyStylesheets from '#client/runtime/lazy-stylesheets';
import { ASSET_FOLDER } from '../files/output-names.js';
import { runtimeModulePlugin } from './runtime-module.js';

type ChunkId = Rspack.Chunk['id'];

/** For each `import()` that a runtime may make, its last chunk and its stylesheets' chunks in order. */
type LazyStylesheets = (
  compilation: Rspack.Compilation,
  runtime: Rspack.Chunk,
) => (readonly [ChunkId, ChunkId[]])[];

/** Only its identifier tells that a module is an `@import` that is left to the browser. */
export const isUrlImport = (module: Rspack.Module): boolean =>
  module.type === 'javascript/dynamic' && module.identifier().startsWith('external css-import');

const blanked = new WeakSet<Rspack.Compilation>();

/** The hook is called for every part of every runtime, which is slow. So it is tapped only on demand. */
function blankRspackLoader(compilation: Rspack.Compilation): void {
  if (blanked.has(compilation)) return;
  blanked.add(compilation);
  compilation.hooks.runtimeModule.tap('calmjs', ({ name, source }) => {
    if (name === 'css_loading' && source) source.source = Buffer.from('');
  });
}

export const pluginCssLoading = (lazyStylesheetsOf: LazyStylesheets): RsbuildPlugin =>
  runtimeModulePlugin('css-order', ({ compilation, chunk, needs }) => {
    // Without lazy chunks, Rspack's loader is empty anyway.
    if (!needs('ensureChunk')) return '';
    if (needs('hasCssModules')) blankRspackLoader(compilation);
    const rows = lazyStylesheetsOf(compilation, chunk).filter(([, sheets]) => sheets.length > 0);
    return rows.length > 0 ? lazyStylesheets(rows.sort()) : '';
  });

/** Rspack's loader would not know a `<link>` by an address that starts with a slash. */
export const pluginCssUpdates = (runtimeName: string): RsbuildPlugin =>
  runtimeModulePlugin('css-updates', ({ compilation, chunk }) => {
    blankRspackLoader(compilation);
    return chunk.name === runtimeName ? hotStylesheets(ASSET_FOLDER) : '';
  });
