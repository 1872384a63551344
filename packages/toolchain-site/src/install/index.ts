// What the rest of the package uses of installing.
export type { Adapters } from './dependencies.js';
export { withoutEditorCopy } from './editor-copies.js';
export { installInputs } from './inputs.js';
export { loadRsbuild } from './rsbuild.js';
export {
  exclusively,
  isReady,
  openWorkspace,
  type Workspace,
  type WorkspaceOptions,
} from './workspace.js';
