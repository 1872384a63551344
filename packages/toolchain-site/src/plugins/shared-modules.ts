import type { RsbuildPlugins } from '@rsbuild/core';
import { configPlugin } from './plugin.js';
import { runtimeModulePlugin } from './runtime-module.js';

/**
 * Each entry has a runtime of its own, since a common one would list every page's lazy chunks and
 * so change with each of them. The entries share modules all the same: a shared chunk is loaded
 * once, so its functions identify its modules.
 */
const SHARE_MODULES = `var modules = globalThis[Symbol.for('calmjs.modules')] ??= new WeakMap();
__webpack_module_cache__ = new Proxy({}, {
  get: (_, id) => modules.get(__webpack_modules__[id]),
  set: (_, id, module) => modules.set(__webpack_modules__[id], module),
});`;

/** A module runs once a page. If it throws, so does every later import of it. */
export const pluginSharedModules = (hasOneRuntime: boolean): RsbuildPlugins => [
  configPlugin('module-errors', {
    tools: { rspack: { output: { strictModuleErrorHandling: true } } },
  }),
  runtimeModulePlugin('shared-modules', ({ needs, chunk }) =>
    !hasOneRuntime && (needs('require') || chunk.getAllInitialChunks().length > 1)
      ? SHARE_MODULES
      : '',
  ),
];
