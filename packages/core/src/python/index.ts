export { entryPointsIn } from './distribution.js';
export { allDistributions, environmentOf } from './environment.js';
export { normalizeName } from './names.js';
