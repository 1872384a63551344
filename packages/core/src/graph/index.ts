export { chainTo, distributionsOf, formatChain, graphVersions } from './graph.js';
export { isProject, OWN_FOLDER, resolveProject } from './project.js';
export { findNamed, parseArgument } from './resolve-graph.js';
export { cycleGroups, postOrder } from './traversal.js';
