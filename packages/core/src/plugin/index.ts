export {
  type BuildContext,
  type ContextOptions,
  openContext,
  workingDirectory,
} from './context.js';
export { importPlugin, importShippedPlugins, type LoadedPlugin, setUpPlugins } from './load.js';
