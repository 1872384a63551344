// Completes the text of a stylesheet that is imported with `?inline`. The build declares these three.

/** The stylesheet as Rspack has made it. */
declare const unfinished: string;
/** After the rules, this stands before each `@import` of a URL, which is quoted and encoded. */
declare const hiddenImport: string;
declare const assetFolder: string;

const [rules = '', ...hidden] = unfinished.split(hiddenImport);
const imports = hidden.map((item) => decodeURIComponent(item.split('"')[1] as string));
// Only the page knows where the output is served.
const placed = rules
  .split(`url("${assetFolder}/`)
  .join(`url("${__webpack_public_path__}${assetFolder}/`);

export default imports.join('') + placed;
