import { isLinkTo, stylesheetLinks } from '../stylesheets.js';

/** The old stylesheet stays until the new one has loaded, so that the page does not flash. */
function replaceLink(old: HTMLLinkElement, href: string): Promise<void> {
  const link = old.cloneNode() as HTMLLinkElement;
  link.href = `${href}?${Date.now()}`;
  link.nonce = old.nonce;
  old.after(link);
  return new Promise((resolve, reject) => {
    link.onload = () => resolve(old.remove());
    link.onerror = reject;
  });
}

/** Applies the stylesheets of a hot update. They are in this folder of the output. */
export default function updateStylesheets(folder: string): void {
  __webpack_require__.hmrC.css = (_ids, _chunks, _modules, promises, _handlers, _updated, css) => {
    const changed = css?.c ?? [];
    const removed = css?.r ?? [];
    for (const id of [...changed, ...removed]) {
      const { href } = new URL(`${__webpack_require__.p}${folder}/${id}.css`, document.baseURI);
      const links = stylesheetLinks().filter((link) => isLinkTo(link, href));
      const old = links.pop();
      if (!old) continue;
      if (!removed.includes(id)) promises.push(replaceLink(old, href));
      else if (old.sheet) old.sheet.disabled = true;
    }
  };
}
