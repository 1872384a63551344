// Shared with the site toolchain only. It may change in any release.
export { type Engine, sassVersion, startEngine } from './engine.js';
export { explainFailure } from './messages.js';
export { type Origin, traceReferences } from './origins.js';
export { findReferences, isLocal, type Reference } from './references.js';
export { openStylesheets, type StyleSources, type Stylesheets } from './stylesheets.js';
export { pathIn } from './urls.js';
