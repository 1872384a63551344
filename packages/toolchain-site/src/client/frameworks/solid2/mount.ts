import { render } from '@solidjs/web';
import { merge } from 'solid-js';
import type { Mount } from '../../islands/mounting.js';
import { start } from '../solid/start.js';

const mount: Mount = (element, props) => start(props, merge, (code) => render(code, element));

export default mount;
