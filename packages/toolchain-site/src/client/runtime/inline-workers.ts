/** Starts a bundle's workers from their text. Each gets the table too, for what it starts in turn. */
export default function startWorkersFromText(): void {
  __webpack_require__.u = (chunk) => {
    const text = `${__calmjs_inlined()[chunk]}\n${__calmjs_inlined}`;
    return URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
  };
}
