import { renderToStringAsync } from 'preact-render-to-string';
import type { Render } from '../rendering.js';
import { treeWithIds } from './tree.js';

const render: Render = (props, { idPrefix }) => renderToStringAsync(treeWithIds(idPrefix)(props));

export default render;
