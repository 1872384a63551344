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
