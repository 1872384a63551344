/** Makes each of these modules the browser's own `import()`. */
export default function useNativeImport(ids: ModuleId[]): void {
  __webpack_require__.i.push((run) => {
    if (!ids.includes(run.id)) return;
    run.factory = (module) => {
      module.exports = (url: string) => import(url);
    };
  });
}
