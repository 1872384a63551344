import { createApp } from 'vue';
import type { Mount } from '../../islands/mounting.js';
import { start } from './start.js';

const mount: Mount = (element, props, fail) => start(element, props, fail, element.id, createApp);

export default mount;
