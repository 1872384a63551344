// What the command line uses of installing.
export { installForArtifacts } from './for-artifacts.js';
