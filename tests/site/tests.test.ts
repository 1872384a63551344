import { expect } from 'vitest';
import { eventually, test } from '../support/sandbox.js';
import { library, project, svg, visit, written } from '../support/site.js';

const CART = `export function total(prices: number[]) {
  if (prices.length === 0) {
    return 0;
  }
  return prices.reduce((a, b) => a + b);
}`;
const cartTest = (sum) => `import { expect } from 'chai'; import { total } from './cart';
it('adds', () => expect(total([1, 2])).to.equal(${sum}));`;

test("tests run as the project's pages would, with the flags and reports of karma", async ({
  box,
}) => {
  library(box, 'maps', {
    'index.ts': 'export const zoom = 5;',
    '_gap.scss': '$gap: 3px;',
    'index.test.ts': "it('is not ours', () => expect.fail());",
  });
  project(
    box,
    {
      'cart.ts': CART,
      'cart.test.ts': `${cartTest(4)} import './untested';`,
      // Testing Library has such a comment too.
      'untested.js': '/* istanbul ignore file */\nwindow.untested = () => 1;',
      'look.scss': '@use "maps/gap"; body { top: gap.$gap }',
      'pin.svg': svg(7),
      '.env': 'VITE_SHOP=acme',
      'job.js': 'postMessage(42);',
      "l'été #1/page.spec.js": `import '../look.scss'; import pin from '../pin.svg';
        const { zoom } = await import('maps');
        it('has names, styles, images and workers', async () => {
          const image = Object.assign(new Image(), { src: pin });
          await image.decode();
          const { data } = await new Promise((done) => { new Worker(new URL('../job.js', import.meta.url)).onmessage = done; });
          expect([zoom, getComputedStyle(document.body).top, image.width, data, import.meta.env.VITE_SHOP]).to.eql([5, '3px', 7, 42, 'acme']);
        });`,
    },
    ['acme-maps'],
  );
  await box.fails('test -c --cover-report-type json --junit junit.xml', [
    '1 passed, 1 failed',
    'cart.test.ts:2',
  ]);
  expect(box.read('junit.xml')).toContain('tests="2" failures="1"');
  const coverage = box.json('coverage/coverage-final.json');
  expect(Object.keys(coverage)).toEqual([box.path('frontend/cart.ts')]);
  const [{ s: counts, statementMap }] = Object.values(coverage);
  const missed = Object.keys(counts).filter((id) => counts[id] === 0);
  expect(missed.map((id) => statementMap[id].start.line)).toEqual([3]);

  box.write({ 'elsewhere/check.js': "it('a', () => {}); it('b', () => expect.fail());" });
  expect((await box.ok('test elsewhere/check.js --grep a')).stdout).toBe('ok   a\n');
  box.write({ 'elsewhere/check.js': "import { it } from 'vitest'; it('a', () => {});" });
  await box.fails('test elsewhere/check.js', ['does not run Vitest', 'check.js']);
  box.write({
    'elsewhere/deep.js': `const row = (town) => ({ street: 'a street with a rather long name', town });
      it.only('a', () => expect(row('Bern')).to.eql(row('Basel')));`,
    'elsewhere/late.js':
      "describe('late', async () => { it('a', () => {}); await fetch('/'); it('b', expect.fail); });",
  });
  const { stderr } = await box.start('test elsewhere/deep.js');
  expect(stderr).toMatch(/marked \.only[\s\S]*- +"town": "Bern"\n +\+ +"town": "Basel"/);
  await box.fails('test elsewhere/late.js', ['describe("late") cannot wait', 'late.js:1']);
  await box.fails('test elsewhere', ['found no tests in', 'elsewhere']);
  await box.fails('test acme-maps', ['no test file', 'calmjs test webpack PACKAGE']);
  expect((await box.start('test webpack --locked acme-maps')).exitCode).toBe(2);
  expect(box.has('build')).toBe(false);
});

test('a library tests its own folder, and --watch follows edits, errors and new files', async ({
  box,
}) => {
  box.write({
    'pyproject.toml':
      '[project]\nname = "acme-cart"\nversion = "1"\n[project.entry-points."calmjs.frontend"]\ncart = "acme_cart.frontend"\n',
    'acme_cart/__init__.py': '',
    'acme_cart/frontend/cart.ts': CART,
    'acme_cart/frontend/cart.test.ts': cartTest(3).replace('./cart', 'cart/cart'),
  });
  const child = box.start('test --watch');
  let output = '';
  child.stderr.on('data', (text) => {
    output += text;
  });
  async function after(name, text, words) {
    output = '';
    box.write({ [`acme_cart/frontend/${name}`]: text });
    await eventually(() => output).toContain(words);
  }
  await eventually(() => output).toMatch(/1 passed.*\nwatching/);
  await after('cart.ts', CART.replace('a + b', 'a * b'), '0 passed, 1 failed');
  await after('cart.ts', 'export const = ;', 'cart.ts:1');
  await after('cart.ts', CART, '1 passed');
  await after('more.spec.js', "it('is new', () => {});", '2 passed');
  child.kill('SIGINT');
  expect((await child).exitCode).toBe(0);
});

test('tests are found beside the entries that are named, and a lost rejection fails them', async ({
  box,
}) => {
  project(box, {}, [], '[tool.calmjs.entries]\nproject = "shop/static/js/project.js"');
  box.write({
    'shop/static/js/project.js': '',
    'shop/static/js/project.test.js': `it('saves', () => {
      Promise.reject(new TypeError('not saved'));
    });`,
  });
  await box.fails('test', [
    '1 passed, 1 failed',
    'unhandled TypeError: not saved',
    'project.test.js:2',
  ]);
});

test('no test file reaches a build, though a glob or a computed import covers it', async ({
  box,
}) => {
  const marked = "it('TEST MARK', () => {}); export default 0;";
  project(box, {
    'entries/home.js': `window.lazy = import.meta.glob('../parts/**');
      window.eager = import.meta.glob('../parts/*.ts', { eager: true });
      window.load = (name) => import(\`../parts/\${name}.ts\`);
      window.found = [require.context('../parts'), import.meta.webpackContext('../parts', { regExp: /TS$/i })];`,
    'entries/home.test.js': marked,
    'islands/Cart.spec.ts': marked,
    'parts/a.ts': 'export default 1;',
    'parts/a.test.ts': marked,
    'parts/deep/b.spec.js': marked,
  });
  await box.ok('build --source-map');
  expect(Object.values(written(box)).join()).not.toContain('TEST MARK');
  expect(
    await visit(box, "[Object.keys(lazy), Object.keys(eager), (await load('a')).default]"),
  ).toEqual([['../parts/a.ts'], ['../parts/a.ts'], 1]);
  expect(
    await visit(box, 'found.map((all) => all.keys().map((key) => key + all(key).default))'),
  ).toEqual([['./a1', './a.ts1'], ['./a.ts1']]);
  expect(await visit(box, "load('a.test').catch(({ code }) => code)")).toBe('MODULE_NOT_FOUND');
});
