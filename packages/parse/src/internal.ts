// Shared with the other packages of this workspace only. It may change in any release.
export { refusingDeepNesting } from './errors.js';
export type { Transformed } from './esbuild.js';
export * from './markers.js';
export * from './module-analysis.js';
export { parseEdition, parseLean } from './parse.js';
export * from './source-maps.js';
export { literalText } from './syntax.js';
export * from './transpile.js';
