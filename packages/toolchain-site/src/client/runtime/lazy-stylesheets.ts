import { applyStylesheet } from '../stylesheets.js';

/** Makes each `import()` apply its stylesheets in the given order. It is known by its last chunk. */
export default function loadStylesheetsInOrder(rows: [ChunkId, ChunkId[]][]): void {
  const sheetsByChunk = new Map(rows);
  __webpack_require__.f.css = (chunk, promises) => {
    // A worker has no document.
    if (typeof document === 'undefined') return;
    for (const sheet of sheetsByChunk.get(chunk) || [])
      promises.push(applyStylesheet(__webpack_require__.p + __webpack_require__.k(sheet)));
  };
}
