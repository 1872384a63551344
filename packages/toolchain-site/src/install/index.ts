// The only door to installing.
//   declared/  what the project and its Python packages ask for
//   own/       the project's own lock file and package manager, where it has them
//   npm/       the rest, which npm installs into .calmjs by calmjs-lock.json
//   scripts/   which install scripts may run
//   edit/      calmjs add and calmjs remove
export type { Adapters } from './declared/dependencies.js';
export { addPackages, type EditOptions, removePackages } from './edit/edit-dependencies.js';
export { withoutEditorCopy } from './editor-copies.js';
export { installForArtifacts } from './for-artifacts.js';
export { installInputs } from './inputs.js';
export { loadRsbuild } from './rsbuild.js';
export { installTools } from './tools.js';
export {
  exclusively,
  isReady,
  openWorkspace,
  type Workspace,
  type WorkspaceOptions,
} from './workspace.js';
