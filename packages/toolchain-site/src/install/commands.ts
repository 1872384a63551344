// What the command line uses of installing.

export { addPackages, type EditOptions, removePackages } from './edit-dependencies.js';
export { installForArtifacts } from './for-artifacts.js';
