// The public API. What is exported here stays, so add to it with care.
export { listArtifactModules } from './artifact-modules.js';
export { JavaScriptError } from './errors.js';
export type { Value, Values } from './expression-values.js';
export { type Import, listImports } from './imports.js';
export { type ParseOptions, type Program, parse } from './parse.js';
export {
  type MinifyOptions,
  minify,
  type PrettyOptions,
  type Printed,
  prettyPrint,
} from './print.js';
export type { Input } from './terser.js';
export { type ExtractOptions, extractValues } from './values.js';
export { filter, type Node, walk } from './walk.js';
