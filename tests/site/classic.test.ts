// Scripts that were written for script elements, and files that templates name.
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import {
  askDev,
  inPage,
  library,
  newPage,
  OUT,
  openLive,
  project,
  serve,
  startDev,
  svg,
  visit,
  written,
} from '../support/site.js';

const ROW = {
  'first.js': "'use strict';\nvar log = [typeof later, (function () { return !this; })()] // end",
  'umd.js':
    "(function (root, make) { if (typeof module === 'object') module.exports = make(); else root.lib = make(); })(this, function () { return 'é'; })",
  'throws.js': "log.push(typeof config); throw new Error('alone');",
  'loose.js':
    'function later(n) { with (Math) return max(n, 010); }\nconst kept = 1; class Kept {}',
};
const SEEN = "[log, lib, later(1), kept, Kept.name, 'kept' in window, typeof later]";

async function runScripts(scripts) {
  const html = scripts.map((_, index) => `<script src="/${index}.js"></script>`).join('');
  const origin = await serve((name) =>
    name === '/'
      ? ['text/html', `<!doctype html><meta charset="utf-8">${html}<script>v = ${SEEN}</script>`]
      : ['text/javascript', scripts[Number.parseInt(name.slice(1), 10)]],
  );
  const { page, errors } = await newPage();
  await page.goto(origin);
  return [await page.evaluate('v'), errors];
}

test('a classic entry runs as its row of script elements would', async ({ box }) => {
  project(box, {
    ...ROW,
    'entries/old.js': `// A comment comes first.\n'use classic';\nimport '../_base.js';\nvar config = 1;\nimport '../throws.js';\nimport '../loose';\nimport '../a.css';\nlog.push(config)`,
    '_base.js': "'use classic'; import './first.js'; import './umd.js';",
    'entries/base.ts': "'use classic'; import '../_base.js';",
    'entries/modern.ts': "const text: string = 'use classic'; export const v = text;",
    'a.css': 'body { margin-top: 3px }',
  });
  await box.ok('build --source-map');
  const { old, base, modern } = box.json(`${OUT}/manifest.json`);
  const [first, umd, throws, loose] = Object.values(ROW);
  const native = await runScripts([
    first,
    umd,
    'var config = 1',
    throws,
    loose,
    'log.push(config)',
  ]);
  expect(native[1]).toEqual(['alone']);
  expect(await runScripts(old.scripts.map((file) => box.read(`${OUT}/${file}`)))).toEqual(native);
  expect([base.scripts, modern.isClassic]).toEqual([old.scripts.slice(0, 2), undefined]);
  expect(box.json(`${OUT}/${old.scripts[0]}.map`).sources).toEqual(['calmjs:///frontend/first.js']);

  // From the cache, and through the one module that django-vite would load.
  box.write({ 'frontend/throws.js': 'log.push(0)' });
  await box.ok('build --source-map');
  expect(box.json(`${OUT}/manifest.json`).old.scripts).toHaveLength(6);
  expect(await visit(box, '[log, style().marginTop]', ['base', 'old'])).toEqual([
    ['undefined', true, 0, 1],
    '3px',
  ]);
});

test('a classic entry keeps names, repeats and the stylesheets of packages', async ({ box }) => {
  project(box, {
    'package.json': { dependencies: { look: 'file:../look' } },
    '../look/package.json': { name: 'look', version: '1.0.0', main: 'index.css' },
    '../look/index.css': 'body { margin-top: 3px }',
    'entries/old.js': `'use classic'; var log = [];
      import '../a/step.js?v=2'; log.push(0);
      import '../b/step.js'; log.push(0);
      import '../a/step.js'; import 'look'; import '../names.js';`,
    'a/step.js': 'log.push(1)',
    'b/step.js': 'log.push(1)',
    'names.js': `(function () { function inner($scope) {} log.push(String(inner)); })();
      function later() { return import('mapped'); }`,
  });
  await box.ok('build');
  const { scripts } = box.json(`${OUT}/manifest.json`).old;
  expect(new Set(scripts).size).toBe(7);
  expect(await visit(box, '[log, style().marginTop]', ['old'])).toEqual([
    [1, 0, 1, 0, 1, 'function inner($scope){}'],
    '3px',
  ]);
});

test('a classic entry refuses what a script element could not run', async ({ box }) => {
  const classic = (line) => `'use classic';\n${line}`;
  project(box, {
    'entries/a.js': classic("import '../esm.js';\nimport '../cjs.js';\nimport '../typed.ts';"),
    'entries/b.js': classic("import x from '../esm.js';"),
    'entries/c.js': classic("import '../gone.js';"),
    'entries/d.js': "import './c.js';",
    'entries/e.js': classic('var mode = import.meta.env.MODE;'),
    'entries/f.js': classic("var later = () => import('./part.js');"),
    'esm.js': 'export default 1;',
    'cjs.js': '\nmodule.exports = 1;',
    'typed.ts': 'var a: number;',
  });
  await box.fails('build', [
    'esm.js is an ES module',
    'cjs.js:2: it is a CommonJS module',
    'typed.ts is not plain JavaScript',
    'b.js:2: a classic entry cannot import or export names',
    "c.js:2: cannot resolve '../gone.js'",
    'd.js is a module, and imports the classic entry',
    "f.js:2: import('./part.js') finds nothing",
    'e.js is a classic entry, so it cannot use import.meta',
  ]);
  expect(box.has(`${OUT}/manifest.json`)).toBe(false);
});

test('an ordinary entry is warned of the globals that it loses', async ({ box }) => {
  project(box, {
    'entries/home.js': "import '../menu.js';\nimport '../umd.js';\nimport '../fine.js';",
    'entries/old.js': 'function toggle() {}',
    'entries/packed.js': "require('../fine.js');\nrequire('../menu.js');",
    'entries/row.js': "'use classic'; function kept() {}",
    'entries/today.js': 'const unused = document.title;',
    'menu.js': 'var Menu = {};',
    'umd.js': ROW['umd.js'],
    'fine.js': 'function start() {} start();',
  });
  const warnings = (await box.ok('build')).stderr.match(/^warning.*/gm);
  expect(warnings).toEqual([
    expect.stringMatching(/home\.js:1: .* Menu\. .*'use classic'/),
    expect.stringMatching(/home\.js:2: .* lib\. /),
    expect.stringMatching(/old\.js runs as a module.* toggle\. .*'use classic'/),
    expect.stringMatching(/packed\.js:2: .* Menu\. /),
  ]);
});

test('public files are published under hashed names, and can be overridden', async ({ box }) => {
  library(box, 'maps', {
    'public/pins/red.svg': svg(1),
    'public/pins/blue.svg': svg(2),
    'public/fonts.css': 'a { background: url(logo.svg) }',
  });
  project(
    box,
    {
      'entries/home.js': "import logo from '../public/logo.svg'; window.v = logo;",
      'public/logo.svg': svg(3),
      'public/copy/logo.svg': svg(3),
      'public/a b#.json': '{ "a": 1 }',
      'overrides/maps/public/pins/blue.svg': svg(4),
    },
    ['acme-maps'],
  );
  const published = () =>
    Object.fromEntries(
      Object.entries(box.json(`${OUT}/manifest.json`))
        .filter(([key]) => key.startsWith('public:'))
        .map(([key, { file }]) => [key.slice(7), box.read(`${OUT}/${file}`)]),
    );
  expect((await box.ok('build')).stderr).toMatch(/^warning.*fonts\.css without the files/m);
  const expected = {
    'a b#.json': '{ "a": 1 }',
    'copy/logo.svg': svg(3),
    'maps/fonts.css': 'a { background: url(logo.svg) }',
    'logo.svg': svg(3),
    'maps/pins/blue.svg': svg(4),
    'maps/pins/red.svg': svg(1),
  };
  expect(published()).toEqual(expected);
  expect(Object.keys(written(box)).filter((name) => name.endsWith('.js'))).toHaveLength(1);
  expect(await visit(box, 'widthOf(v)')).toBe(3);

  box.write({ 'frontend/public/new.txt': 'new', 'frontend/public/copy/logo.svg': svg(5) });
  await box.ok('build');
  expect(published()).toEqual({ ...expected, 'new.txt': 'new', 'copy/logo.svg': svg(5) });
});

test('thousands of public files are all listed, and add no script', async ({ box }) => {
  const names = Array.from({ length: 2000 }, (_, n) => `products/blue-cotton-shirt-${n}.svg`);
  const files = Object.fromEntries(names.map((name, n) => [`public/${name}`, svg(n)]));
  project(box, { 'entries/home.js': 'window.v = 1;', ...files });
  await box.ok('build');
  const manifest = box.json(`${OUT}/manifest.json`);
  const contents = names.map((name) => box.read(`${OUT}/${manifest[`public:${name}`].file}`));
  expect(contents).toEqual(Object.values(files));
  expect(Object.keys(written(box)).filter((name) => name.endsWith('.js'))).toHaveLength(1);
});

test('under dev, a page follows its classic scripts and public files', async ({ box }) => {
  library(box, 'maps', { 'public/pin.svg': svg(1) });
  project(
    box,
    {
      'entries/old.js': "'use classic'; import '../a.js';",
      'a.js': 'var v = 1;',
      'public/a.txt': 'one',
    },
    ['acme-maps'],
  );
  const dev = await startDev(box);
  const { page } = await openLive(dev, ['old']);
  await inPage(page, 'v').toBe(1);
  box.write({ 'frontend/a.js': 'var v = 2;', 'frontend/public/a.txt': 'two' });
  await inPage(page, 'v').toBe(2);
  const { manifest } = await askDev(dev.origin, ['old']);
  const read = ({ file }) => box.read(`${OUT}/${file}`);
  expect(read(manifest['public:a.txt'])).toBe('two');
  expect(read(manifest['public:maps/pin.svg'])).toBe(svg(1));
  expect(read({ file: manifest.old.scripts[0] })).toBe('var v = 2;');
  expect(manifest.old.imports).toHaveLength(1);
});

test('a path from the root means a public file, or gets the line to write', async ({ box }) => {
  library(box, 'maps', {
    'public/logo.svg': svg(3),
    'index.js': "export { default } from '/logo.svg';\nwindow.pin = '/pin.svg';",
    'public/pin.svg': svg(1),
  });
  project(
    box,
    {
      'public/logo.svg': svg(7),
      'public/data/price-list.txt': 'cheap',
      'public/flags/n o.svg': svg(5),
      'public/sw.js': '',
      'shop.json': '{\n"icon": "/flags/n%20o.svg" }',
      'entries/shop.js': `import shop from '../shop.json'; window.shop = shop;
        window.old = (name) => '/flags/' + name + '.svg';
        window.flag = (name) => new URL(\`../public/flags/\${name}.svg\`, import.meta.url).href;
        window.start = () => navigator.serviceWorker.register('/sw.js');`,
      'a.scss': 'body { background: url(/logo.svg) } main { background: url(/static/other.svg) }',
      'entries/home.js': `import logo from '/logo.svg'; import theirs from 'maps'; import '../a.scss'; // '/logo.svg'
        import list from '/data/price-list.txt?url'; import '../old.js';
        window.v = [logo, theirs, new URL('/logo.svg', import.meta.url).href]; window.list = list;`,
      'old.js':
        '\nwindow.html = `<use href="/logo.svg#a">`;\nwindow.get = () => fetch(\'/data/price-list.txt?v=1\');',
    },
    ['acme-maps'],
  );
  const { stderr } = await box.fails('build', []);
  expect(stderr.match(/^(?!warning).*nothing is served.*\n.*/gm)).toEqual([
    expect.stringMatching(/index.js:2: .* import pinUrl from '\/pin.svg' /s),
    expect.stringMatching(/shop.js:2: .* new URL\(`\.\.\/public\/flags\/\$\{…\}\.svg`, import/s),
    expect.stringMatching(/shop.js:4: .* service worker .* serve it from a view/s),
    expect.stringMatching(/old.js:2: .* import logoUrl from '\/logo.svg' /s),
    expect.stringMatching(/old.js:3: .* import priceListUrl from '\/data\/price-list.txt\?url' /s),
    expect.stringMatching(/shop.json:2: .* import nOUrl from '\/flags\/n o.svg' /s),
  ]);

  box.edit({ 'acme_maps/frontend/index.js': "export { default } from '/logo.svg';" });
  box.write({
    'frontend/entries/shop.js': `window.flag = (name) => new URL(\`../public/flags/\${name}.svg\`, import.meta.url).href;`,
    // These two may well be addresses that a server answers.
    'frontend/old.js':
      "window.page = (id) => '/flags/' + id;\nwindow.far = window.cdn + '/logo.svg';",
  });
  const mended = await box.ok('build');
  expect(mended.stderr.match(/old.js:\d/g)).toEqual(['old.js:1', 'old.js:2']);
  const seen = `[await Promise.all([...v, style().backgroundImage, flag('n o')].map(widthOf)),
    await (await fetch(list)).text(), style('main').backgroundImage.endsWith('/static/other.svg")')]`;
  expect(await visit(box, seen, ['home', 'shop'])).toEqual([[7, 3, 7, 7, 5], 'cheap', true]);
});

test("npm's libraries run in a classic entry, and a plugin gets jQuery 4", async ({ box }) => {
  project(box, {
    'package.json': { dependencies: { jquery: '4', 'htmx.org': '2' } },
    '../.env': 'PUBLIC_WORD=mine',
    'plugin.js': 'jQuery.fn.mine = function (word) { return word; };',
    'short.js': '(function ($) { $.fn.short = $.fn.mine; })($);',
    'handed.js': '!function ($) { $.fn.handed = () => 1; }(window.jQuery || window.Zepto);',
    'either.js': '(function () { var own = $ || {}; own.fn.either = own.fn.handed; })();',
    'other.js': "$ = function () { return 'other'; }; window.other = $() && window.$();",
    'entries/old.js': "'use classic'; import 'jquery'; import 'htmx.org';",
    'entries/home.js': `import $ from 'jquery'; import '../plugin.js'; import '../short.js'; import '../other.js';
      window.v = $().short(import.meta.env.PUBLIC_WORD);`,
    'entries/alone.js': `import $ from 'jquery'; import '../handed.js'; import '../either.js'; window.v = $().either();`,
  });
  await box.ok('build');
  expect(
    await visit(box, '[v, other, jQuery.fn.jquery[0], htmx.version[0]]', ['old', 'home']),
  ).toEqual(['mine', 'other', '4', '2']);
  expect(await visit(box, '[v, typeof jQuery]', ['alone'])).toEqual([1, 'undefined']);
  const { stdout, stderr } = await box.ok('check');
  expect(stdout + stderr).not.toContain('warning:');
});
