import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { eventually, test } from './support/sandbox.js';
import { inPage, library, openLive, project, startDev } from './support/site.js';

// While the file `hold` exists, the compilation of the whole site cannot end.
const HOLDING_PLUGIN = `import { existsSync } from 'node:fs';
import path from 'node:path';
export default { plugins: [{ postcssPlugin: 'hold', async Once(root, { result }) {
  if (!result.opts.from.endsWith('home.css')) return;
  result.messages.push({ type: 'dir-dependency', dir: path.resolve('frontend/parts') });
  while (existsSync('hold')) await new Promise((done) => setTimeout(done, 10));
} }] };`;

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

test('an edited component is shown before the site is linked, and runs once', async ({ box }) => {
  library(box, 'ui', { 'index.js': "export const unit = 'x';" });
  box.write({
    'postcss.config.mjs': HOLDING_PLUGIN,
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
        import { createRoot } from 'react-dom/client';
        import { Counter } from '../parts/Counter';
        createRoot(document.querySelector('main')).render(<Counter />);`,
      'home.css': 'body { top: 1px }',
      'parts/Counter.tsx': counter('a'),
      'parts/counter.module.css': '.wide { width: 77px }',
      'parts/words.ts': "export const ending: string = '.';",
    },
    ['acme-ui'],
  );
  const dev = await startDev(box);
  const { page, errors } = await openLive(dev.origin, ['home']);
  await page.click('button');
  const shown = (selector) => inPage(page, `document.querySelector('${selector}').textContent`);

  let round = 1;
  /** Waits until the page has all that the files say. */
  async function settle() {
    rmSync(box.path('hold'), { force: true });
    box.write({ 'frontend/home.css': `body { top: ${++round}px }` });
    await inPage(page, 'style().top').toBe(`${round}px`);
    await sleep(300);
  }
  async function editHeld(name, text) {
    await settle();
    box.write({ hold: '' });
    box.write({ [`frontend/parts/${name}`]: text });
  }

  await editHeld('Counter.tsx', counter('b'));
  await shown('button').toBe('b *1x.');
  await editHeld('words.ts', "export const ending: string = '';");
  await shown('button').toBe('b *1x');
  await editHeld('Counter.tsx', counter('c'));
  await shown('button').toBe('c *1x');
  await settle();
  expect(await page.evaluate("[runs.join(''), style('button').width]")).toEqual(['abbc', '77px']);

  // These need what the page does not have, so they wait for the site.
  for (const [label, more, value] of [
    ['d', "import { moon } from 'icons'; window.got = () => moon;", ')'],
    ['e', "window.got = () => import('icons/moon.js').then(({ moon }) => moon);", ')'],
    ['f', "window.got = () => import('icons/moon.js').then(({ moon }) => moon + moon);", '))'],
  ]) {
    await editHeld('Counter.tsx', counter(label, more));
    await sleep(200);
    await settle();
    expect(await page.evaluate('got()')).toBe(value);
    await shown('button').toBe(`${label} *1x`);
  }
  expect(await page.evaluate('runs.join("")')).toBe('abbcdef');
  expect(errors).toEqual([]);

  // Edits that overtake each other, undo each other or fail leave the page as the file is.
  box.write({ 'frontend/parts/Counter.tsx': counter('a') });
  await shown('button').toBe('a *1x');
  const edit = fc.tuple(fc.constantFrom('a', 'b', '{'), fc.integer({ min: 0, max: 60 }));
  for (const burst of fc.sample(fc.array(edit, { minLength: 1, maxLength: 4 }), {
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
