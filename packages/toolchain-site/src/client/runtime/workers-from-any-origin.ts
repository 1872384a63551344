/** A worker from another origin is started from a blob that imports it. */
export default function startWorkersFromAnyOrigin(): void {
  // Each address gets one blob, since a shared worker is known by it.
  const blobs: Record<string, string> = {};
  __webpack_require__.tu = (url) => {
    if (url.origin === location.origin) return url;
    const code = `import${JSON.stringify(url)}`;
    const blob = blobs[code] || URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));
    blobs[code] = blob;
    return blob;
  };
}
