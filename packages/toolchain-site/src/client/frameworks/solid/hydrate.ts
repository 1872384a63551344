import { mergeProps, sharedConfig } from 'solid-js';
import { hydrate as hydrateCode } from 'solid-js/web';
import type { Hydrate } from '../../islands/mounting.js';
import { prepareToHydrate } from './shared-state.js';
import { start } from './start.js';

export { default } from './mount.js';

export const hydrate: Hydrate = (element, props, _fail, renderId) => {
  prepareToHydrate();
  // Solid 1 notes the end of hydration here as well.
  sharedConfig.done = false;
  return start(props, mergeProps, (code) => hydrateCode(code, element, { renderId }));
};
