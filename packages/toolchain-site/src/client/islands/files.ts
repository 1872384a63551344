import { applyStylesheet, pageNonce } from '../stylesheets.js';

// It is read at once, since a later swap may remove the scripts that have it.
export const nonce = pageNonce();

/** The address of a file in the folder of the loader. */
export function addressOf(name: string): string {
  // Only a plain name is taken, so markup cannot reach beyond that folder.
  if (!/^\w[\w.~-]*$/.test(name)) throw new Error(`no file of this build: ${name}`);
  return import.meta.url.replace(/[^/]*$/, name);
}

/** Applies a stylesheet or imports a script. */
export async function fetchFile(name: string): Promise<unknown> {
  const address = addressOf(name);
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
