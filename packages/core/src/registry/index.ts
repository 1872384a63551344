export { chooseRegistries, registryNames, type SourceChoice } from './choose-registries.js';
export { collectSources, describeAbsentPackage } from './collect-sources.js';
export { filesUnder, frontendSources, isStylesheet } from './frontend-files.js';
export { findOverrides } from './overrides.js';
export { escapeRegExp, narrowSearch, reachableFiles, reachIn } from './pattern-reach.js';
export { exportName, isTestSource, TEST_REGISTRY } from './types.js';
export { locateVendored, vendoredDeclarations } from './vendored.js';
