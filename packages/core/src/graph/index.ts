export { chainTo, formatChain } from './graph.js';
export { isProject, resolveProject } from './project.js';
export { findNamed, parseArgument } from './resolve-graph.js';
export { cycleGroups, postOrder } from './traversal.js';
