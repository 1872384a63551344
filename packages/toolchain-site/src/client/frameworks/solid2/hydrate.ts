import { hydrate as hydrateCode } from '@solidjs/web';
import { merge } from 'solid-js';
import type { Hydrate } from '../../islands/mounting.js';
import { prepareToHydrate } from '../solid/shared-state.js';
import { start } from '../solid/start.js';

export { default } from './mount.js';

export const hydrate: Hydrate = (element, props, _fail, renderId) => {
  prepareToHydrate();
  return start(props, merge, (code) => hydrateCode(code, element, { renderId }));
};
