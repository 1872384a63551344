import { render as renderComponent } from 'svelte/server';
import type { Render } from '../rendering.js';

const render: Render = (props, { idPrefix }) =>
  renderComponent(Component, { props, idPrefix }).body;

export default render;
