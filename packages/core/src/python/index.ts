export { entryPointsIn } from './distribution.js';
export { allDistributions, environmentOf } from './environment.js';
export { findLostDeclarations } from './lost-declarations.js';
export { normalizeName } from './names.js';
