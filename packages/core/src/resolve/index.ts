export { editorPaths } from './editor-paths.js';
export {
  appliedCode,
  type Embedding,
  embeddedUrl,
  embeddingOf,
  fileOfUrl,
  isEmbeddable,
  refuseWorker,
  splitQuery,
} from './embedded-files.js';
export { foldersFor } from './frontend-names.js';
export {
  describePlace,
  describeUndeclared,
  describeUnresolved,
  type UnresolvedImport,
  unresolvedError,
} from './import-messages.js';
export { describeUnmatched, matchPattern, matchUrlPattern } from './import-patterns.js';
export { ModuleTypes } from './module-type.js';
export {
  dependencyFolder,
  dependencyVersion,
  installedVersion,
  nodeModulesAbove,
  npmPackageFolder,
  npmPackageName,
  ownDependencyVersion,
} from './npm-names.js';
export { CONDITIONS, NODE_FIELDS, RESOLVE_OPTIONS } from './npm-resolver.js';
export { type PythonFile, PythonFiles, type PythonLookup } from './python-files.js';
export { hasPythonPrefix, PY_PREFIX, STATIC_PREFIX } from './python-names.js';
export {
  asScript,
  asStylesheet,
  findPythonFile,
  isInStaticTree,
  isPythonName,
} from './python-requests.js';
export { readInput, resourceModule, stringLiteral } from './read-input.js';
export { importStyle, isRelative, isScript, SCRIPT, splitLoaders } from './requests.js';
export { createResolver } from './scripts.js';
export { findStylesheet, matchStylesheets, stylesheetCandidates } from './stylesheet-files.js';
export type { Inventory, RequestKind, StyleTarget } from './types.js';
export { npmModulesOfExternals, vendoredModules } from './vendored-modules.js';
