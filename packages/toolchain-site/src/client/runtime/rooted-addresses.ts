/**
 * Leaves the page's own origin out of the addresses of assets. The server cannot know that origin,
 * and hydration needs the same addresses on both sides.
 */
export default function dropOrigin(): void {
  // A worker has no document.
  if (typeof document === 'undefined') return;
  const folder = new URL(__webpack_require__.p);
  const isOwnOrigin = folder.origin === new URL(document.baseURI).origin;
  __webpack_require__.p = isOwnOrigin ? folder.pathname : folder.href;
}
