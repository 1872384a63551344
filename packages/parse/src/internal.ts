// Shared with the other packages of this workspace only. It may change in any release.
export type { DefineCall } from './define-calls.js';
export { directivesOf } from './directives.js';
export { NestingError, refusingDeepNesting } from './errors.js';
export { createStarResolver, type StarExports } from './es-exports.js';
export {
  describeEsModule,
  type EsModule,
  type Imported,
  importUses,
  UNNAMED_DEFAULT,
} from './es-module.js';
export type { Transformed } from './esbuild.js';
export { AMD_LOCALS, type ImportSite, namesFile, patternOf, URL_IMPORT } from './import-sites.js';
export { MAP_COMMENT, mapComments } from './map-comments.js';
export { INTERNAL_PREFIX, MODULE_TABLE_KEY } from './markers.js';
export { minifyBundle } from './minify-bundle.js';
export { analyzeModule, type ModuleAnalysis, type SuppliedName } from './module-analysis.js';
export { NESTING_LIMITS, refuseDeepScript, refuseDeepStylesheet } from './nesting.js';
export { fitsEdition, parseLean } from './parse.js';
export { type ParsedModule, readModule, whyNotStandalone } from './read-module.js';
export { topLevelVariables } from './scopes.js';
export { assignsToGlobal, commonJsExport, freeUses, lostGlobals } from './script-globals.js';
export { applyEdits, chainMaps, remapSources } from './source-maps.js';
export { requireStackFor, withStackAsNeeded } from './stack.js';
export { literalText } from './syntax.js';
export { toStrict } from './to-strict.js';
export { jsxPackageAmong, needsTranspiling, transpile } from './transpile.js';
export type { Trail } from './walk.js';
export { mayUseExportsAsThis, USE_EXPORTS_WHOLE } from './whole-exports.js';
