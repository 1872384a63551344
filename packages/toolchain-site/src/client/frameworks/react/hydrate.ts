import { hydrateRoot } from 'react-dom/client';
import type { Hydrate } from '../../islands/mounting.js';
import { start } from './start.js';

export { default } from './mount.js';

export const hydrate: Hydrate = (element, props, fail, identifierPrefix) =>
  start(props, (tree) => hydrateRoot(element, tree, { identifierPrefix, onUncaughtError: fail }));
