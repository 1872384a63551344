import { createSSRApp } from 'vue';
import type { Hydrate } from '../../islands/mounting.js';
import { start } from './start.js';

export { default } from './mount.js';

export const hydrate: Hydrate = (element, props, fail, idPrefix) =>
  start(element, props, fail, idPrefix, createSSRApp);
