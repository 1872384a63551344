import { applyStylesheet, pageNonce } from '../stylesheets.js';

// It is read at once, since a later swap may remove the scripts that have it.
const nonce = pageNonce();

/** Applies a stylesheet or imports a script, from the folder of the loader. */
export async function fetchFile(name: string): Promise<unknown> {
  // Only a plain name is taken, so markup cannot reach beyond that folder.
  if (!/^\w[\w.~-]*$/.test(name)) throw new Error(`no file of this build: ${name}`);
  const address = import.meta.url.replace(/[^/]*$/, name);
  return name.endsWith('.css')
    ? applyStylesheet(address, nonce)
    : import(/* webpackIgnore: true */ address);
}

/**
 * Styles what the islands show before they have started. A fragment may bring no link of its own,
 * and a swap may remove the page's only link along with the island that it stood beside.
 */
export function styleShownIslands(): void {
  const shown = [...document.querySelectorAll('calmjs-island:not(:empty)')];
  const names = shown.flatMap((island) => (island.getAttribute('files') || '').split(' '));
  // An island reports a file that is missing when it loads.
  for (const name of new Set(names)) if (name.endsWith('.css')) fetchFile(name).catch(() => {});
}
