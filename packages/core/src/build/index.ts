export { type AdvisedBuild, withAdvice } from './advised-build.js';
export { exportRequest } from './build.js';
export { takeInventory } from './inventory.js';

export { type BuildRequest, type BuildSession, openSession, runOnce } from './pipeline.js';
export { mapPointer } from './publish.js';
export { refuseCharacters, stageCopies, stageFile } from './staging.js';
