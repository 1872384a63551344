/**
 * The script's own address. Its wrapper notes that at once, because an AMD loader runs the rest
 * only after the page has forgotten which script is running. A worker has none.
 */
declare const __calmjs_address: string | undefined;

/** Lets a plain script find the files beside it. */
export default function findFilesBesideScript(): void {
  const noted = typeof __calmjs_address === 'string' && __calmjs_address;
  const address = noted || (typeof location === 'object' ? location.href : '');
  __webpack_require__.p = address.replace(/[?#].*/, '').replace(/[^/]*$/, '');

  // A browser starts no worker from another origin, such as a CDN, but a blob may import one.
  // Each address gets one blob, since a shared worker is known by it.
  const blobs = new Map<string, string>();
  __webpack_require__.tu = (url) => {
    if (url.origin === location.origin) return url;
    const text = `var __calmjs_address = ${JSON.stringify(url)}; importScripts(__calmjs_address);`;
    const blob =
      blobs.get(url.href) || URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
    blobs.set(url.href, blob);
    return blob;
  };
}
