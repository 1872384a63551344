import { render } from 'preact';
import type { Mount } from '../../islands/mounting.js';
import { start } from './start.js';

const mount: Mount = (element, props) => start(element, props, element.id, render);

export default mount;
