import { expect, test } from 'vitest';
// biome-ignore lint/style/noRestrictedImports: The element needs a real browser.
import { openWithLoader } from '../../../../../tests/support/islands.js';

/** It notes each call in `log`. The props say how it behaves. */
const COMPONENT = `export default (root, props) => {
  log.push('mount ' + props.text);
  if (props.throws) throw new Error('thrown');
  root.textContent = props.text;
  return {
    unmount: () => log.push('unmount'),
    update: props.updates && (({ text }) => log.push('update ' + (root.textContent = text))),
    ready: props.waits && new Promise((resolve) => { window.finish = resolve; }),
  };
};`;

async function openIsland(props, files = 'component.js') {
  const html = `<script>log = []</script>
    <calmjs-island id="island" name="A" files="${files}" props='${JSON.stringify(props)}'>fallback</calmjs-island>`;
  const { page, errors, sees } = await openWithLoader(html, COMPONENT);
  return {
    errors,
    run: (code) => page.evaluate(`{ const it = window.it ??= island; ${code}; }`),
    set: (next) => page.evaluate(`island.setAttribute('props', '${JSON.stringify(next)}')`),
    shows: (text, ...log) =>
      sees('[(window.it ?? island).textContent, ...log]').toEqual([text, ...log]),
  };
}

test('a mounted island takes new props, survives a move, and unmounts when it leaves', async () => {
  const { run, set, shows, errors } = await openIsland({ text: 'a', updates: true });
  await shows('a', 'mount a');
  await run('it.remove(); document.body.append(it)');
  await set({ text: 'b' });
  await shows('b', 'mount a', 'update b');
  await run('it.remove()');
  await shows('fallback', 'mount a', 'update b', 'unmount');
  await run('log = []; document.body.append(it)');
  await shows('b', 'mount b');
  await set({ text: 'c' });
  await shows('c', 'mount b', 'unmount', 'mount c');
  await run('log = []; it.restart()');
  await shows('c', 'unmount', 'mount c');
  expect(errors).toEqual([]);
});

test('the fallback stays while a component is mounting', async () => {
  const { run, shows } = await openIsland({ text: 'a', waits: true });
  await shows('afallback', 'mount a');
  await run('finish()');
  await shows('a', 'mount a');
});

test('an island whose files or component fail shows its fallback, and starts again', async () => {
  const { run, set, shows, errors } = await openIsland({ text: 'a', throws: true }, '../up.js');
  await expect.poll(() => errors).toEqual(['island A: Error: no file of this build: ../up.js']);
  await run("it.setAttribute('files', 'component.js')");
  await shows('fallback', 'mount a');
  await expect.poll(() => errors[1]).toBe('island A: Error: thrown');
  await set({ text: 'b' });
  await shows('b', 'mount a', 'mount b');
});

test('a morph changes the fallback, and leaves the component alone', async () => {
  const { run, shows } = await openIsland({ text: 'a' });
  await shows('a', 'mount a');
  await run("it.firstChild.remove(); it.append('morphed')");
  await shows('a', 'mount a');
  await run('it.remove()');
  await shows('morphed', 'mount a', 'unmount');
});

test('in a shadow root, an island has its stylesheet and its data, and styles nothing outside', async () => {
  const inside = `<template data-calmjs-names="{}"></template><p></p>
    <calmjs-island name="A" files="component.css component.js" props='{"text": "a"}'></calmjs-island>`;
  const html = `<script>log = []</script><p id="outer"></p>
    <div id="host"><template shadowrootmode="open">${inside}</template></div>`;
  const { sees, errors } = await openWithLoader(html, COMPONENT);
  await sees('log').toEqual(['mount a']);
  await sees(`[
    getComputedStyle(outer).top,
    getComputedStyle(host.shadowRoot.querySelector('p')).top,
    getComputedStyle(host.shadowRoot.querySelector('calmjs-root')).display,
    document.querySelectorAll('[data-calmjs-names]').length,
    performance.getEntriesByType('resource').some(({ name }) => name.includes('formsets')),
  ]`).toEqual(['auto', '2px', 'contents', 1, false]);
  expect(errors).toEqual([]);
});
