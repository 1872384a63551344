export { chainTo, formatChain } from './graph.js';
export { findNamed, parseArgument } from './resolve-graph.js';
export { cycleGroups, postOrder } from './traversal.js';
