import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { createElement } from 'react';
import { renderToPipeableStream, renderToString } from 'react-dom/server';
import type { Render } from '../rendering.js';

/** How React marks a Suspense boundary that it has left to the browser. */
const UNFINISHED = '<!--$!-->';

/** Waits for every Suspense boundary, and so needs no script to put their content in place. */
function renderAll(tree: object, identifierPrefix: string, errors: unknown[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const stream = renderToPipeableStream(tree, {
      identifierPrefix,
      progressiveChunkSize: Number.POSITIVE_INFINITY,
      onShellError: reject,
      onError: (error: unknown) => void errors.push(error),
      onAllReady() {
        const output = new PassThrough();
        stream.pipe(output);
        text(output).then(resolve, reject);
      },
    });
  });
}

const render: Render = async (props, { idPrefix }) => {
  const tree = createElement(Component, props);
  try {
    // This is several times as fast as the stream, but it does not wait.
    const html = renderToString(tree, { identifierPrefix: idPrefix });
    if (!html.includes(UNFINISHED)) return html;
  } catch {
    // The component has suspended outside any boundary, or it will throw the same error again.
  }
  const errors: unknown[] = [];
  const html = await renderAll(tree, idPrefix, errors);
  // Each of these was inside a boundary, which shows its fallback. Hydrating that is an error too.
  for (const error of errors) console.error(error);
  return { html, canHydrate: errors.length === 0 };
};

export default render;
