// The only door to installing. calmjs flattens the Python packages' npm dependencies into the project's
// package.json, and runs the project's package manager. What differs between managers is in the core.
export { addPackages, type EditOptions, removePackages } from './add-remove.js';
export { installTools } from './aside.js';
export { exposeToConfigFiles } from './config-imports.js';
export type { Adapters } from './dependencies.js';
export { exclusively } from './exclusively.js';
export { installForArtifacts } from './for-artifacts.js';
export { installInputs } from './inputs.js';
export { refuseConflicts } from './refusals.js';
export { loadRsbuild } from './rsbuild.js';
export {
  isReady,
  openWorkspace,
  planInstall,
  type Workspace,
  type WorkspaceOptions,
} from './workspace.js';
