import { hydrate as hydrateTree } from 'preact';
import type { Hydrate } from '../../islands/mounting.js';
import { start } from './start.js';

export { default } from './mount.js';

export const hydrate: Hydrate = (element, props, _fail, idPrefix) =>
  start(element, props, idPrefix, hydrateTree);
