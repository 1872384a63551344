export { chainTo, distributionsOf, formatChain, graphVersions, ownFolder } from './graph.js';
export { isProject, resolveProject } from './project.js';
export { OWN_FOLDER, readProjectSettings } from './project-settings.js';
export { findNamed, parseArgument } from './resolve-graph.js';
export { cycleGroups, postOrder } from './traversal.js';
