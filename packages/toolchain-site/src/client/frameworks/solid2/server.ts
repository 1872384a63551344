import { renderToStream } from '@solidjs/web';
import { createComponent } from 'solid-js';
import type { Render } from '../rendering.js';
import { withSharedState } from '../solid/shared-state.js';

const render: Render = async (props, { idPrefix, nonce }) => {
  const code = () => createComponent(Component, props);
  return withSharedState(await renderToStream(code, { renderId: idPrefix, nonce }), nonce);
};

export default render;
