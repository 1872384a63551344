import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { eventually, test } from '../support/sandbox.js';
import { inPage, library, openLive, project, startDev, svg } from '../support/site.js';

const counter = (label, more = '') => `import { useState } from 'react';
import { star } from 'icons';
import { unit } from 'ui';
import { ending } from './words';
import styles from './counter.module.css';
${more}
window.runs = [...(window.runs ?? []), '${label}'];
export function Counter() {
  const [n, setN] = useState(0);
  return <button className={styles.wide} onClick={() => setN(n + 1)}>${label} {star}{n}{unit}{ending}</button>;
}`;

test('an edited component or stylesheet updates in place, and runs once', async ({ box }) => {
  library(box, 'ui', { 'index.js': "export const unit = 'x';" });
  box.write({
    'vendor/icons/package.json': {
      name: 'icons',
      version: '1.0.0',
      type: 'module',
      sideEffects: false,
    },
    'vendor/icons/index.js': "export * from './shapes.js';",
    'vendor/icons/shapes.js': "export { star } from './star.js'; export { moon } from './moon.js';",
    'vendor/icons/star.js': "export const star = '*';",
    'vendor/icons/moon.js': "export const moon = ')';",
  });
  const dependencies = {
    react: '^19',
    'react-dom': '^19',
    icons: 'file:../vendor/icons',
  };
  project(
    box,
    {
      'package.json': { dependencies },
      'entries/home.tsx': `import '../home.css';
        import '../parts/look.scss';
        import { createRoot } from 'react-dom/client';
        import { Counter } from '../parts/Counter';
        createRoot(document.querySelector('main')).render(<Counter />);`,
      'home.css': 'body { top: 1px }',
      'parts/Counter.tsx': counter('a'),
      'parts/counter.module.css': '.wide { width: 77px; background: url(pin.svg) }',
      'parts/pin.svg': svg(4),
      'parts/look.scss': '@use "gap"; body { left: gap.$gap }',
      'parts/_gap.scss': '$gap: 1px;',
      'parts/words.ts': "export const ending: string = '.';",
    },
    ['acme-ui'],
  );
  const dev = await startDev(box);
  const { page, errors } = await openLive(dev, ['home']);
  await page.click('button');
  const shown = (selector) => inPage(page, `document.querySelector('${selector}').textContent`);

  const edit = (name, text) => box.write({ [`frontend/parts/${name}`]: text });
  let round = 1;
  /** Waits until the page has all that the files say. */
  async function settle() {
    box.write({ 'frontend/home.css': `body { top: ${++round}px }` });
    await inPage(page, 'style().top').toBe(`${round}px`);
  }

  edit('Counter.tsx', counter('b'));
  await shown('button').toBe('b *1x.');
  edit('words.ts', "export const ending: string = '';");
  await shown('button').toBe('b *1x');
  edit('Counter.tsx', counter('c'));
  await shown('button').toBe('c *1x');
  await settle();
  expect(await page.evaluate("[runs.join(''), style('button').width]")).toEqual(['abbc', '77px']);

  edit('counter.module.css', '.wide { width: 78px; background: url(pin.svg) }');
  await inPage(page, "[style('button').width, style().top]").toEqual(['78px', `${round}px`]);
  for (const gap of ['2px', '3px', '2px']) {
    edit('_gap.scss', `$gap: ${gap};`);
    await inPage(page, 'style().left').toBe(gap);
  }
  await inPage(page, 'document.styleSheets.length').toBe(3);
  expect(await page.evaluate("widthOf(style('button').backgroundImage)")).toBe(4);

  for (const [label, more, value] of [
    ['d', "import { moon } from 'icons'; window.got = () => moon;", ')'],
    ['e', "window.got = () => import('icons/moon.js').then(({ moon }) => moon);", ')'],
    ['f', "window.got = () => import('icons/moon.js').then(({ moon }) => moon + moon);", '))'],
  ]) {
    edit('Counter.tsx', counter(label, more));
    await shown('button').toBe(`${label} *1x`);
    expect(await page.evaluate('got()')).toBe(value);
  }
  expect(await page.evaluate('runs.join("")')).toBe('abbcdef');
  expect(errors).toEqual([]);

  // Edits that overtake each other, undo each other or fail leave the page as the file is.
  box.write({ 'frontend/parts/Counter.tsx': counter('a') });
  await shown('button').toBe('a *1x');
  const step = fc.tuple(fc.constantFrom('a', 'b', '{'), fc.integer({ min: 0, max: 60 }));
  for (const burst of fc.sample(fc.array(step, { minLength: 1, maxLength: 4 }), {
    numRuns: 6,
    seed: 21,
  })) {
    for (const [label, pause] of [...burst, ['a', 0]]) {
      box.write({ 'frontend/parts/Counter.tsx': counter(label) });
      await sleep(pause);
    }
    await settle();
    await shown('button').toMatch(/^a \*\dx$/);
  }

  dev.child.kill('SIGINT');
  await eventually(() => dev.child.exitCode).toBe(0);
});

test('after each edit to the styles, the page looks as one that is opened anew', async ({
  box,
}) => {
  const part = (...sheets) => `${sheets.map((name) => `import './${name}.css';`).join('')}
    import names from './part.module.css';
    export function Part() { return <p className={names.wide}>{${sheets.length}}</p>; }`;
  const entry = (name) => `import '../${name}.css';
    import { createRoot } from 'react-dom/client';
    import { Part } from '../Part';
    createRoot(document.querySelector('main')).render(<Part />);
    import('../lazy');`;
  project(box, {
    'package.json': { dependencies: { react: '^19', 'react-dom': '^19' } },
    'entries/home.jsx': entry('home'),
    'entries/cart.jsx': entry('cart'),
    'entries/look.css': 'body { z-index: 1 }',
    'Part.jsx': part('shared'),
    'lazy.js': "import './lazy.css';",
    'home.css': 'body { top: 1px }',
    'cart.css': 'body { top: 9px }',
    'shared.css': 'body { left: 1px }',
    'lazy.css': 'body { right: 1px }',
    'other.css': 'body { left: 5px; bottom: 5px }',
    'third.css': 'body { left: 3px }',
    'part.module.css': '.wide { width: 1px }',
  });
  const dev = await startDev(box);
  const { page, errors } = await openLive(dev, ['look', 'home']);
  const look = `[...['top', 'left', 'right', 'bottom', 'zIndex'].map((name) => style()[name]), style('p').width]
    .map((value) => Number.parseInt(value) || 0).join('')`;
  await inPage(page, look).toBe('111011');

  await page.evaluate('window.kept = true');
  for (const [name, text, expected] of [
    ['shared.css', 'body { left: 2px }', '121011'],
    ['home.css', '', '021011'],
    ['lazy.css', 'body { right: 2px }', '022011'],
    ['lazy.css', 'p { top: 0 }', '020011'],
    ['entries/look.css', 'p { top: 0 }', '020001'],
    ['part.module.css', '.wide { width: 2px }', '020002'],
    ['home.css', 'body { top: 2px; left: 7px }', '220002'],
  ]) {
    box.write({ [`frontend/${name}`]: text });
    await inPage(page, look).toBe(expected);
  }
  expect(await page.evaluate('window.kept')).toBe(true);

  for (const [sheets, expected] of [
    [['shared', 'other'], '250502'],
    [['other', 'shared'], '220502'],
    [['shared'], '220002'],
    [[], '270002'],
    [['other'], '250502'],
    [['other', 'shared', 'third'], '230502'],
    [['other', 'third', 'shared'], '220502'],
  ]) {
    box.write({ 'frontend/Part.jsx': part(...sheets) });
    await inPage(page, look).toBe(expected);
  }
  expect(errors).toEqual([]);
});
