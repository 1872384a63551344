// A browser starts no worker from another origin, such as a CDN. Rspack's `workerPublicPath` only
// moves the address, so its function for Trusted Types, `tu`, is replaced with one that makes a blob.
import type { RsbuildPlugin, RsbuildPlugins } from '@rsbuild/core';
import workersFromAnyOrigin from '#client/runtime/workers-from-any-origin';
import { configPlugin } from '../plugin.js';
import { runtimeModulePlugin } from './runtime-module.js';

/** Makes Rspack pass each worker's address through `tu`. */
export const pluginWorkerAddressHook = (): RsbuildPlugin =>
  configPlugin('worker-addresses', { tools: { rspack: { output: { trustedTypes: {} } } } });

export const pluginWorkers = (): RsbuildPlugins => [
  pluginWorkerAddressHook(),
  runtimeModulePlugin('workers', ({ needs }) =>
    needs('createScriptUrl') ? workersFromAnyOrigin() : '',
  ),
];
