import { mount as mountComponent } from 'svelte';
import type { Mount } from '../../islands/mounting.js';
import { start } from './start.js';

const mount: Mount = (element, props) => start(element, props, mountComponent);

export default mount;
