import { mergeProps } from 'solid-js';
import { render } from 'solid-js/web';
import type { Mount } from '../../islands/mounting.js';
import { start } from './start.js';

const mount: Mount = (element, props) => start(props, mergeProps, (code) => render(code, element));

export default mount;
