import type { RsbuildConfig } from '@rsbuild/core';

export const PREVIEW_EVENT = 'calmjs:preview';
export const COMPILED_EVENT = 'calmjs:compiled';
const FILTER = "globalThis[Symbol.for('calmjs.previewed')]";

/** Ends a hot update's chunk, so that a module whose preview was right does not run twice. */
export const SKIP_PREVIEWED = `\n;${FILTER}?.(__webpack_modules__);\n`;

/**
 * Runs a preview through the engine's own hot replacement, if it needs just what the running code
 * does. The compilation that follows has the last word: it confirms, replaces or undoes it.
 */
const PREVIEWS = String.raw`
const hot = import.meta.webpackHot;
const replaced = new Map();
let compiled;

const needs = (factory) =>
  [...new Set(String(factory).match(/__webpack_require__(\.\w+|\((\/\*.*?\*\/ ?)?"(\\.|[^"\\])*")/g))].sort().join();
// Only the whole site's compilation knows its chunks, and which modules wait.
const dependsOnSite = (factory) => /__webpack_require__\.[aeu]\(/.test(factory);
const isRunning = (id, factory) => String(__webpack_modules__[id]) === String(factory);
const isAt = (hash) => hash === __webpack_hash__ && hot.status() === 'idle';

function run(factories) {
  for (const [id, factory] of factories) {
    __webpack_modules__[id] = factory;
    const running = require.cache[id]?.hot;
    running?.invalidate();
    // It may accept this update itself.
    if (running) running._selfInvalidated = false;
  }
  if (hot.status() === 'ready') hot.apply().catch(() => location.reload());
}

const links = () => [...document.querySelectorAll('link[rel=stylesheet]')];

// The engine renews the first tag that has a sheet's address, so this one waits behind the old.
function swap(old, query, isStillWanted) {
  const link = old.cloneNode();
  link.href = old.href.replace(/\?.*|$/, query);
  link.onload = () => {
    (old.isConnected && isStillWanted() ? old : link).remove();
    undoUnconfirmed();
  };
  link.onerror = () => link.remove();
  old.after(link);
}

function undoUnconfirmed() {
  if (!isAt(compiled)) return;
  const [hash, left] = [compiled, links().find(({ href, sheet }) => sheet && href.includes('?preview='))];
  if (left) swap(left, '?at=' + Date.now(), () => isAt(hash));
  const factories = [...replaced];
  replaced.clear();
  run(factories);
}

hot.on('${PREVIEW_EVENT}', async ({ hash, script, styles, query }) => {
  compiled = undefined;
  for (const file of styles) {
    const old = links().find(({ href }) => href.startsWith(__webpack_public_path__ + file));
    if (old && isAt(hash) && !old.sheet?.disabled) swap(old, query, () => !compiled && isAt(hash));
  }
  if (!script) return;
  const preview = await import(/* webpackIgnore: true */ __webpack_public_path__ + script).catch(() => {});
  const changed = Object.entries(preview?.__webpack_modules__ ?? {}).filter(
    ([id, factory]) => id in __webpack_modules__ && !isRunning(id, factory),
  );
  const fits = ([id, factory]) => !dependsOnSite(factory) && needs(factory) === needs(__webpack_modules__[id]);
  if (compiled || !isAt(hash) || !changed.every(fits)) return;
  for (const [id] of changed) if (!replaced.has(id)) replaced.set(id, __webpack_modules__[id]);
  run(changed);
});
hot.on('${COMPILED_EVENT}', ({ hash }) => {
  compiled = hash;
  undoUnconfirmed();
});
hot.addStatusHandler((status) => status === 'idle' && void setTimeout(undoUnconfirmed));
${FILTER} = (factories) => {
  for (const [id, factory] of Object.entries(factories))
    if (replaced.delete(id) && isRunning(id, factory)) delete factories[id];
};
`;

/** React's plugin waits 30 ms for more modules, though all of an update have run by then. */
const PROMPT_REFRESH = `
import { performReactRefresh } from 'react-refresh/runtime';
import.meta.webpackHot.addStatusHandler((status) => status === 'idle' && queueMicrotask(performReactRefresh));
`;

/** Adds our part of hot updates to every page, after the engine's own. */
export function pageScripts(page: { hasPreviews: boolean; usesReact: boolean }): RsbuildConfig {
  const preEntry = [
    ...(page.hasPreviews ? [PREVIEWS] : []),
    ...(page.usesReact ? [PROMPT_REFRESH] : []),
  ].map((code) => `data:text/javascript,${encodeURIComponent(code).replaceAll('!', '%21')}`);
  return { source: { preEntry } };
}
