import { createSSRApp, h } from 'vue';
import { renderToString } from 'vue/server-renderer';
import type { Render } from '../rendering.js';

const render: Render = async (props, { idPrefix }) => {
  const app = createSSRApp({ render: () => h(Component, props) });
  app.config.idPrefix = idPrefix;
  // Left to itself, Vue prints an error and leaves a hole in the HTML.
  const errors: unknown[] = [];
  app.config.errorHandler = (error) => errors.push(error);
  const context: { teleports?: object } = {};
  const html = await renderToString(app, context).catch((error: unknown) => {
    throw errors[0] ?? error;
  });
  if (errors.length > 0) throw errors[0];
  // The page lacks a Teleport's content, and Vue would take the target's own children for it.
  return { html, canHydrate: Object.keys(context.teleports ?? {}).length === 0 };
};

export default render;
