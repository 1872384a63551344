/** Starts a bundle's WebAssembly modules from the bytes that it carries. */
export default function startWasmFromText(): void {
  __webpack_require__.v = async (exports, file, imports) => {
    const binary = atob(__calmjs_inlined()[file] || '');
    const bytes = Uint8Array.from(binary, (byte) => byte.charCodeAt(0));
    const { instance } = await WebAssembly.instantiate(bytes, imports);
    return Object.assign(exports, instance.exports);
  };
}
