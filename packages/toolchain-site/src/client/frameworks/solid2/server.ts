import { renderToStream } from '@solidjs/web';
import { createComponent, merge } from 'solid-js';
import type { Render } from '../rendering.js';
import { withSharedState } from '../solid/shared-state.js';

const render: Render = async (props, { idPrefix, nonce }) => {
  // The browser merges the props, which takes up one of the ids that hydration goes by.
  const code = () =>
    createComponent(
      Component,
      merge(() => props),
    );
  return withSharedState(await renderToStream(code, { renderId: idPrefix, nonce }), nonce);
};

export default render;
