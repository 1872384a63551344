// Shared with the other packages of this workspace only. It may change in any release.
export { refusingDeepNesting } from './errors.js';
export type { Transformed } from './esbuild.js';
export { INTERNAL_PREFIX, MODULE_TABLE_KEY } from './markers.js';
export {
  AMD_LOCALS,
  analyzeModule,
  type DefineCall,
  type ImportSite,
  type ModuleAnalysis,
} from './module-analysis.js';
export { parseEdition, parseLean } from './parse.js';
export { applyEdits, chainMaps, remapSources } from './source-maps.js';
export { literalText } from './syntax.js';
export {
  esmToCommonJs,
  jsxPackageAmong,
  minifyBundle,
  needsTranspiling,
  transpile,
} from './transpile.js';
