// Each entry has a runtime of its own, since a common one would list every page's lazy chunks and so
// change with each of them. Rspack then runs a shared module once for each entry. It also lets a module
// be imported whose cycle has failed. No option changes either, so a proxy replaces its table of modules.
import type { RsbuildPlugins } from '@rsbuild/core';
import moduleCache from '#client/runtime/module-cache';
import { configPlugin } from '../plugin.js';
import { runtimeModulePlugin } from './runtime-module.js';

export const pluginSharedModules = (hasOneRuntime: boolean): RsbuildPlugins => [
  configPlugin('module-errors', {
    tools: { rspack: { output: { strictModuleErrorHandling: true } } },
  }),
  runtimeModulePlugin('shared-modules', ({ needs, require, chunk }) => {
    // An entry that is one module has no table.
    if (!needs('require') && chunk.getAllInitialChunks().length === 1) return '';
    require('moduleLoaded');
    return moduleCache(!hasOneRuntime);
  }),
];
