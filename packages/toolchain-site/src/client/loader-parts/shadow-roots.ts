// What the loader does for the document does not reach into a shadow root.
import { addressOf } from '../islands/files.js';
import { adoptLayout } from '../islands/layout.js';
import { applyStylesheet } from '../stylesheets.js';

const preparedRoots = new WeakSet<ShadowRoot>();

/** Applies an island's stylesheets inside its shadow root. Gives its other files, which are scripts. */
export async function enterShadowRoot(
  root: ShadowRoot,
  files: string[],
  nonce: string | undefined,
): Promise<string[]> {
  if (!preparedRoots.has(root)) adoptLayout(root);
  preparedRoots.add(root);
  // `calmjs/urls` and `calmjs/i18n` look for their data in the document.
  document.head.append(...root.querySelectorAll('template[data-calmjs-names]'));
  const stylesheets = files.filter((name) => name.endsWith('.css'));
  await Promise.all(stylesheets.map((name) => applyStylesheet(addressOf(name), nonce, root)));
  return files.filter((name) => !stylesheets.includes(name));
}
