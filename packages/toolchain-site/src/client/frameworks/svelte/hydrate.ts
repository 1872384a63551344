import { hydrate as hydrateComponent } from 'svelte';
import type { Hydrate } from '../../islands/mounting.js';
import { start } from './start.js';

export { default } from './mount.js';

// Svelte reads the ids from the HTML.
export const hydrate: Hydrate = (element, props) => start(element, props, hydrateComponent);
