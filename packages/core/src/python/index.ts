export { entryPointsIn, readDeclaredJson } from './distribution.js';
export { allDistributions, environmentOf } from './environment.js';

export { FRONTEND_GROUP } from './frontends.js';

export { probeEarly } from './interpreter.js';

export { findLostDeclarations } from './lost-declarations.js';

export { normalizeName } from './names.js';

export { type Pyproject, readPyproject } from './pyproject.js';
