import type { RsbuildPlugins } from '@rsbuild/core';
import { configPlugin } from './plugin.js';
import { runtimeModulePlugin } from './runtime-module.js';

/**
 * A browser starts no worker from another origin, such as a CDN, but a blob may import one. Each
 * address gets one blob, since a shared worker is known by it.
 */
const START_FROM_ANY_ORIGIN = `var blobs = {};
__webpack_require__.tu = (url) => url.origin == location.origin ? url : blobs[url] ??=
  URL.createObjectURL(new Blob(['import' + JSON.stringify(url)], { type: 'text/javascript' }));`;

export const pluginWorkers = (): RsbuildPlugins => [
  // With this, Rspack passes each worker's address through the function that is replaced below.
  configPlugin('worker-addresses', { tools: { rspack: { output: { trustedTypes: {} } } } }),
  runtimeModulePlugin('workers', ({ needs }) =>
    needs('createScriptUrl') ? START_FROM_ANY_ORIGIN : '',
  ),
];
