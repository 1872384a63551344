import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { library, newPage, project, svg, written } from '../support/site.js';

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const HOSTILE = '<script>é';

test('every byte of a site is explained, and so is the way to each module', async ({ box }) => {
  box.useNpm('lodash', 'dayjs');
  library(box, 'dates', {
    'package.json': { dependencies: { lodash: '*' } },
    'index.js': "export { default } from 'lodash'; export { unused } from './unused';",
    'unused.js': 'export const unused = 1;',
    '_look.scss': `a { content: "${'x'.repeat(3000)}" }`,
  });
  project(
    box,
    {
      'package.json': { dependencies: { dayjs: '*' } },
      'entries/home.js': `import _ from 'dates'; import towns from '../towns.json'; import '../home.scss';
        import '../${HOSTILE}.js'; import Task from '../task.js?worker'; window.task = new Task();
        Object.assign(window, { _, towns, later: () => import('../later'), job: new Worker(new URL('../job.js', import.meta.url)) });`,
      'entries/old.js': "'use classic';\nimport '../old.js';",
      'islands/Cart.js': "export default (element) => element.append('cart');",
      'old.js': `var old = '${'x'.repeat(2000)}';`,
      [`${HOSTILE}.js`]: `window.text = '${'😀'.repeat(500)}';`,
      'towns.json': Array.from({ length: 1000 }, (_, n) => `town ${n}`),
      'later.js': "export { default } from 'dayjs';",
      'job.js': 'postMessage(1);',
      'task.js': `postMessage('${'x'.repeat(1000)}');`,
      'home.scss': '@use "dates/look"; body { background: url(pin.svg) }',
      'pin.svg': svg(3),
    },
    ['acme-dates'],
  );
  const { stdout } = await box.ok('build --analyze');
  const section = (heading) => stdout.split(/^(?=\S)/m).find((text) => text.startsWith(heading));
  expect(section('home, first')).toMatch(
    /[67]\d\.\d kB +lodash +npm package, through acme-dates\n +1\d\.\d kB +frontend\/towns.json\n +3\.\d kB +(.*\n)*? *(3\.\d kB +)?acme-dates +Python/,
  );
  expect(section('home, loaded later')).toMatch(/dayjs +npm package\n[\s\S]*frontend\/job.js/);
  expect(section('home, loaded later')).toMatch(/1\.0 kB +frontend\/task.js/);
  expect(section('old, first')).toMatch(/2\.0 kB +frontend\/old.js/);
  expect(section('island:Cart, first')).toContain('frontend/islands/Cart.js');

  const { page, errors, fetched } = await newPage();
  await page.goto(pathToFileURL(box.path('.calmjs/treemap.html')).href);
  expect(await page.textContent('svg')).toContain('lodash (npm, through acme-dates)');
  expect([errors, fetched]).toEqual([[], []]);
  const { tree, nodeParts } = await page.evaluate('data');
  const sizeOf = ({ uid, children }) =>
    children ? sum(children.map(sizeOf)) : nodeParts[uid].renderedLength;
  const assets = Object.entries(written(box)).filter(([name]) => name.startsWith('assets/'));
  expect(
    Object.fromEntries(tree.children.map((file) => [file.name.split(' ')[0], sizeOf(file)])),
  ).toEqual(Object.fromEntries(assets.map(([name, content]) => [name, content.length])));

  const why = async (name) => (await box.view(`why --json ${name}`)).at(-1).imports;
  const [{ entry, firstBytes, steps }, ...others] = await why('lodash');
  expect([entry, firstBytes > 60_000, others]).toEqual(['home', true, []]);
  expect(steps.map(({ name, pythonPackage }) => [name, pythonPackage])).toEqual([
    ['frontend/entries/home.js', null],
    ['dates/index.js', 'acme-dates'],
    ['lodash/lodash.js', null],
  ]);
  expect((await box.ok('why dayjs')).stdout).toMatch(/loaded later[\s\S]*later.js \(on demand\)/);
  expect((await box.ok('why dates/unused')).stdout).toContain('adds no code');
  expect((await why('frontend/pin.svg'))[0].steps.at(-2).name).toBe('frontend/home.scss');
  await box.fails('why moment', ['no entry imports it']);
});
