// A module runs once a page. If it throws, so does every later import of it.
import type { RsbuildPlugins } from '@rsbuild/core';
import { configPlugin } from '../plugin.js';
import { runtimeModulePlugin } from './runtime-module.js';

/**
 * Each entry has a runtime of its own, since a common one would list every page's lazy chunks and
 * so change with each of them. The entries share modules all the same: a shared chunk is loaded
 * once, so its functions identify its modules.
 */
const SHARED_TABLE = {
  read: 'modules.get(__webpack_modules__[id])',
  write: 'modules.set(__webpack_modules__[id], module)',
};
const OWN_TABLE = { read: 'cache[id]', write: 'cache[id] = module' };

/**
 * A cycle fails as one, though some of its modules have run to their end. `head` leads from each
 * to the one that started first, which is the last to finish.
 */
const moduleCache = ({ read, write }: typeof OWN_TABLE): string => `
var modules = globalThis[Symbol.for('calmjs.modules')] ??= new WeakMap();
var running = [];
__webpack_module_cache__ = new Proxy(__webpack_module_cache__, {
  get(cache, id) {
    var module = ${read}, head = module, top;
    while ((top = running[running.length - 1])?.loaded || top?.error) running.pop();
    while (head?.head) head = head.head;
    if (head?.error) module.error = head.error;
    else if (running.includes(head))
      for (top of running.slice(running.indexOf(head) + 1)) top.head = head;
    return module;
  },
  set: (cache, id, module) => running.push((${write}, module)),
});`;

export const pluginSharedModules = (hasOneRuntime: boolean): RsbuildPlugins => [
  configPlugin('module-errors', {
    tools: { rspack: { output: { strictModuleErrorHandling: true } } },
  }),
  runtimeModulePlugin('shared-modules', ({ needs, require, chunk }) => {
    if (!needs('require') && chunk.getAllInitialChunks().length === 1) return '';
    require('moduleLoaded');
    return moduleCache(hasOneRuntime ? OWN_TABLE : SHARED_TABLE);
  }),
];
