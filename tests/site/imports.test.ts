import { rmSync, symlinkSync } from 'node:fs';
import * as acorn from 'acorn';
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { inPage, library, OUT, openSite, project, svg, visit, written } from '../support/site.js';

// A module that exports add(a, b).
const ADD_WASM = Buffer.from(
  '0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b',
  'hex',
);
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test('every kind of script and file can be imported', async ({ box }) => {
  box.npmPackage(
    'dual',
    { 'i.mjs': "export default 'import';", 'r.cjs': "module.exports = 'require';" },
    { exports: { import: './i.mjs', require: './r.cjs' } },
  );
  box.npmPackage('loads', { 'index.js': 'export const load = (url) => import(url);' });
  box.useNpm('preact');
  project(box, {
    'package.json': {
      dependencies: { dual: '1', loads: '1', preact: '10' },
      type: 'commonjs',
      imports: { '#lib/*': './lib/*.ts' },
    },
    'tsconfig.json': '{ // paths\n "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
    'entries/home.tsx': `
      import { render } from 'preact';
      import dual from 'dual';
      import { load } from 'loads';
      import { Kind } from '#lib/kind';
      import { Kind as Same } from '@/kind';
      import amd from '../lib/amd';
      import required from '../lib/common.cjs';
      import strict from '../lib/strict.mjs';
      import wide from '../lib/wide';
      import data from '../data/é 1.json';
      import raw from '../data/note.html?raw';
      import source from '../lib/kind.ts?raw';
      import csv from '../data/rows.csv?url';
      import image from "../data/it's a 100% pin.svg";
      import wasmUrl from '../data/add.wasm';
      render(<p id="made">{Kind.B}</p>, document.querySelector('main')!);
      const native = 'data:text/javascript,export default 5';
      const language = location.hash || 'de';
      window.run = async () => ({
        jsx: document.querySelector('#made').textContent, same: Kind === Same,
        dual, amd, required, strict, wide, data, raw, source,
        csv: await (await fetch(csv)).text(),
        image: await widthOf(image),
        byUrl: await widthOf(new URL('../data/other.svg', import.meta.url).href),
        byTemplate: await widthOf(new URL(\`../flags/\${language}.svg\`, import.meta.url).href),
        own: import.meta.url.startsWith('http') && new URL(native, import.meta.url).href === native,
        wasm: [(await WebAssembly.instantiateStreaming(fetch(wasmUrl))).instance.exports.add(1, 2), (await import('../lib/sum')).sum],
        template: (await import(\`../locales/\${language}.js\`)).default,
        native: [(await import(native)).default, (await import(\`data:text/javascript,export default \${6}\`)).default, (await load(native)).default],
        worker: await new Promise((done) => { new Worker(new URL('../lib/job.ts', import.meta.url)).onmessage = (event) => done(event.data); }),
      });`,
    'lib/kind.ts': 'export enum Kind { A, B }',
    'lib/amd.js': "define(['./common.cjs'], function (other) { return 'amd ' + other; });",
    'lib/common.cjs': "module.exports = require('dual');",
    'lib/marked.cjs': "exports.__esModule = true; exports.default = 'inner';",
    'lib/strict.mjs': "import all from './marked.cjs'; export default all.default;",
    'lib/wide.ts': utf16("export default 'é' as string;"),
    'lib/sum.js': "import { add } from '../data/add.wasm'; export const sum = add(3, 4);",
    'lib/job.ts':
      "import { Kind } from './kind'; import('../locales/de.js').then((m) => postMessage([Kind[1], m.default]));",
    'locales/de.js': "export default 'hallo';",
    'flags/de.svg': svg(5),
    'data/é 1.json': { a: 1 },
    'data/note.html': '<b>é</b>',
    'data/rows.csv': 'a,b',
    "data/it's a 100% pin.svg": svg(3),
    'data/other.svg': svg(4),
    'data/add.wasm': ADD_WASM,
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  expect(await visit(box, 'run()')).toEqual({
    ...{
      jsx: '1',
      same: true,
      dual: 'import',
      amd: 'amd require',
      required: 'require',
      strict: 'inner',
      wide: 'é',
    },
    ...{
      data: { a: 1 },
      raw: '<b>é</b>',
      source: 'export enum Kind { A, B }',
      csv: 'a,b',
      image: 3,
      byUrl: 4,
      byTemplate: 5,
      own: true,
    },
    ...{ wasm: [3, 7], template: 'hallo', native: [5, 6, 5], worker: ['B', 'hallo'] },
  });
  expect(Object.keys(written(box)).filter((name) => !/^[\w./-]+$/.test(name))).toEqual([]);
});

test('a script is read the same outside the folder, and whatever its comments say', async ({
  box,
}) => {
  box.npmPackage(
    'dual',
    { 'i.mjs': "export default 'import';", 'r.cjs': "module.exports = 'require';" },
    { exports: { import: './i.mjs', require: './r.cjs' } },
  );
  box.npmPackage('only', { 'i.mjs': 'export const n = 7;' }, { exports: { import: './i.mjs' } });
  const scripts = {
    'wide.js': utf16("export default 'é';"),
    'old.js': 'var counted = 1; leaked = 2; module.exports = counted + leaked;',
    'load.ts': 'export default (url: string) => import(url);',
    'commented.js': "// Or: import dual from 'dual';\nmodule.exports = require(/* both */ 'dual');",
    'typed.ts': "const dual: string = require('dual'); export default dual;",
    'mixed.ts':
      "const first = require('dual'); import dual from 'dual'; export default first && dual;",
    'modular.js': "module.exports = require('only').n;",
    'listed.js':
      "const names = ['dual']; import dual from 'dual'; export default names[0] && dual;",
  };
  const entry = (folder) =>
    `${Object.keys(scripts)
      .map((name) => `import ${name.split('.')[0]} from '${folder}/${name}';`)
      .join('')}
    window.run = async () => [wide, old, (await load('data:text/javascript,export default 5')).default, commented, typed, mixed, modular, listed];`;
  box.write(
    Object.fromEntries(Object.entries(scripts).map(([name, text]) => [`common/${name}`, text])),
  );
  project(box, {
    'package.json': { dependencies: { dual: '1', only: '1' } },
    'entries/inside.js': entry('..'),
    'entries/outside.js': entry('../../common'),
    ...scripts,
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  for (const name of ['inside', 'outside'])
    expect(await visit(box, 'run()', [name])).toEqual([
      'é',
      3,
      5,
      'require',
      'require',
      'import',
      7,
      'import',
    ]);
});

test("an installed package's scripts are lowered where they need it", async ({ box }) => {
  const scripts = {
    plain:
      '/**\n * @returns {number}\n */\nexport default (() => { class A { #n = 1; n = this.#n } return new A().n; })();',
    block: 'class A { static { A.n = 2; } } export default A.n;',
    disposing: 'let n; { using held = { [Symbol.dispose]() { n = 3; } }; } export default n;',
    decorated:
      'const four = () => () => 4; class A {\n  @four n() {} } export default new A().n();',
    sets: "export default 'abcde'.match(/[\\p{L}--[x]]/gv).length;",
    returned:
      'const six = () => class { static n = 6 }; export default (() => { return @six class {}; })().n;',
    hidden: "export { default } from './.more/block.js';",
    working:
      "import Echo from './echo.js?worker'; export default new Promise((done) => { new Echo().onmessage = ({ data }) => done(data); });",
  };
  const names = Object.keys(scripts);
  library(box, 'ui', {
    ...Object.fromEntries(names.map((name) => [`${name}.js`, scripts[name]])),
    '.more/block.js': scripts.block.replace('2', '7'),
    'echo.js': 'postMessage(8);',
  });
  const imports = names.map((name) => `import ${name} from 'ui/${name}';`).join('');
  project(box, { 'entries/home.js': `${imports} window.got = [${names}];` }, ['acme-ui']);
  await box.ok('build');
  expect(await visit(box, 'Promise.all(got)')).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  // Safari 16 has no static blocks, which came with ES2022's class fields.
  const code = box.read(`${OUT}/${box.json(`${OUT}/manifest.json`).home.file}`);
  const tree = acorn.parse(code, { ecmaVersion: 2022, sourceType: 'module' });
  expect(JSON.stringify(tree)).not.toContain('"StaticBlock"');
});

test('what Rspack and SWC would lose is kept', async ({ box }) => {
  box.npmPackage('old', {
    'index.js': 'exports.one = () => 1; exports.two = function () { return this.one() + 1; };',
    'self.js':
      'exports.one = () => 1; exports.two = function () { var me = this; return me.one() + 1; };',
    'spare.js': "export const spare = () => new URL('./job.js', import.meta.url);",
    'job.js': "import './index.js';",
  });
  const service = 'esm/vs/editorWorkerService.js';
  box.npmPackage('monaco-editor', {
    [service]:
      "export default {\n  esmModuleLocationBundler: () => new URL('./main.js', import.meta.url),\n};",
    'esm/vs/main.js': "import n from './n.js'; postMessage(n);",
    'esm/vs/n.js': 'export default 6;',
  });
  box.npmPackage('leaflet', { 'dist/leaflet-src.js': 'exports.changed = true;' });
  library(box, 'orders', {
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
    'index.ts':
      "import { Line } from './line'; export class Order { static n = 5; @(() => {}) line: Line }",
    'line.ts': "import { Order } from '.'; export class Line { @(() => {}) order: Order }",
  });
  project(
    box,
    {
      'package.json': { dependencies: { old: '1', 'monaco-editor': '1', leaflet: '1' } },
      'entries/home.js': `import old from 'old'; import '../plain.ts'; import { Order } from 'orders';
      import { spare } from 'old/spare.js'; import monaco from 'monaco-editor/${service}';
      import 'leaflet/dist/leaflet-src.js';
      class Box { accessor size = 4; }
      const worker = new Worker(monaco.esmModuleLocationBundler(), { type: 'module' });
      const { data } = await new Promise((done) => { worker.onmessage = done; });
      window.v = [old.two(), require('old/self.js').two(), window.three, new Box().size, Order.n, data, typeof spare(), new URL('/api', import.meta.url).pathname];`,
      'plain.ts': 'const mark = () => {}; @mark class A { static n = 3 } window.three = A.n;',
    },
    ['acme-orders'],
  );
  const { stderr } = await box.ok('build');
  expect(stderr).toMatch(/warning: a package takes the address of .*job.js/);
  expect(stderr.match(/cannot patch .*, since/g)).toEqual([
    'cannot patch leaflet-src.js of leaflet 1.0.0, since',
  ]);
  const { page } = await openSite(box, ['home']);
  await inPage(page, 'window.v').toEqual([2, 2, 3, 4, 5, 6, 'object', '/api']);
});

test('JSX needs no library where it has a pragma or a global React', async ({ box }) => {
  project(box, {
    'entries/pragma.jsx': '/** @jsx h */ const h = (tag) => tag; window.made = <p />;',
    'entries/global.tsx': 'declare const React: unknown; window.make = () => <b />;',
    'entries/page.jsx': '/** @jsx React.createElement */ window.more = () => <i />;',
  });
  await box.ok('build');
  const seen = '(window.React = { createElement: (tag) => tag }, [made, make(), more()])';
  expect(await visit(box, seen, ['pragma', 'global', 'page'])).toEqual(['p', 'b', 'i']);
});

test('a url() starts at the file in which it is written', async ({ box }) => {
  box.npmPackage(
    'skin',
    { 'css/skin.css': '.npm { background: url(../img/a.svg?v=2) }', 'img/a.svg': svg(1) },
    { style: 'css/skin.css' },
  );
  library(box, 'maps', {
    '_index.scss': '@forward "parts/pin"; @use "parts/other/pin" as other;',
    'parts/_pin.scss':
      '$icon: url(pin.svg) !default;\n.partial { background: $icon }\n@mixin image($name) { background: url($name) }',
    'parts/pin.svg': svg(2),
    'parts/other/_pin.scss': '.namesake { background: url("pin.svg") }',
    'parts/other/pin.svg': svg(3),
    'plain.css':
      '.plain { background: image-set("parts/pin.svg" 1x) } .byName { background: url(maps/parts/other/pin.svg#part) }',
  });
  project(
    box,
    {
      'package.json': { dependencies: { skin: '1' } },
      'entries/look.scss':
        '@use "maps"; @use "../deep/wide"; @import "maps/plain.css";\n.mixin { @include maps.image("../my pin.svg") } .é::after { content: "é" }',
      'deep/_wide.scss': utf16('.server { background: url(/static/a.svg); user-select: none }'),
      'my pin.svg': svg(4),
      'entries/home.js':
        "import '../home.css'; import names from '../box.module.scss'; import text from '../box.css?inline'; Object.assign(window, { names, text });",
      'home.css': '@import "skin" layer(base); .own { background: url(my%20pin.svg) }',
      'box.module.scss': '.big-box { top: 1px + 1px }',
      'box.css': '.inline { top: 3px }',
      '.browserslistrc': 'safari 13',
    },
    ['acme-maps'],
  );
  await box.ok('build');
  const classes = ['npm', 'partial', 'namesake', 'byName', 'mixin', 'own', 'server'];
  const body = [...classes, 'é', 'plain'].map((name) => `<p class="${name}"></p>`).join('');
  const widths = `await Promise.all(${JSON.stringify(classes)}.map((name) => widthOf(style('.' + name).backgroundImage)))`;
  const others = `style('.byName').backgroundImage.split('#')[1], getComputedStyle(document.querySelector('.é'), '::after').content,
    (document.body.className = names.bigBox, style().top), names['big-box'] === names.bigBox, text.includes('top:3px')`;
  expect(await visit(box, `[${widths}, ${others}]`, ['look', 'home'], { body })).toEqual([
    [1, 2, 3, 3, 4, 4, 99],
    'part")',
    '"é"',
    '2px',
    true,
    true,
  ]);
  expect(box.read(`build/calmjs/${box.json('build/calmjs/manifest.json').look.file}`)).toContain(
    '-webkit-user-select',
  );
});

test('pages share modules and stylesheets, in the order of the imports', async ({ box }) => {
  project(box, {
    'entries/home.js':
      "import '../first.css'; import '../common.css'; import '../last.css'; import { next } from '../count'; window.home = next(); window.later = () => import('../lazy');",
    'entries/cart.js':
      "import '../common.css'; import { next } from '../count'; window.cart = next(); window.again = () => import('./home');",
    'count.js': 'let n = await Promise.resolve(0); export const next = () => ++n;',
    'lazy.js': "import './lazy.css'; import { next } from './count'; export const n = next();",
    'first.css': 'body { top: 1px; left: 1px }',
    'common.css': 'body { top: 2px; right: 2px }',
    'last.css': 'body { right: 3px }',
    'lazy.css': 'body { left: 4px }',
  });
  await box.ok('build');
  const { page, errors, fetched } = await openSite(box, ['home', 'cart']);
  await page.waitForFunction('window.home && window.cart');
  expect(
    await page.evaluate('[[home, cart].sort(), style().top, style().right, style().left]'),
  ).toEqual([[1, 2], '2px', '3px', '1px']);
  expect(
    await page.evaluate('again().then(later).then(({ n }) => [n, style().left, style().right])'),
  ).toEqual([3, '4px', '3px']);
  expect([errors, fetched.length]).toEqual([[], new Set(fetched).size]);
  expect(await visit(box, '[typeof home, style().right, style().left]', ['cart'])).toEqual([
    'undefined',
    '2px',
    'auto',
  ]);
});

test('an @import keeps its conditions, and one that the server answers stays', async ({ box }) => {
  project(box, {
    ...Object.fromEntries(['a', 'b'].map((name) => [`entries/${name}.js`, "import '../lib.css';"])),
    ...Object.fromEntries(
      ['c', 'd'].map((name) => [`entries/${name}.js`, "import '../print.css';"]),
    ),
    'entries/e.js': 'window.v = await Promise.resolve(1);',
    'entries/f.css': '@import "../lib.css"; @import url("/static/admin.css"); body { left: 2px }',
    'lib.css': 'body { top: 1px }',
    'print.css': '@import "./lib.css" print; @import "/static/admin.css"; body { left: 2px }',
  });
  await box.ok('build');
  const seen = (...entries) => visit(box, '[style().top, style().left, style().right]', entries);
  expect([await seen('a'), await seen('c', 'e'), await seen('f')]).toEqual([
    ['1px', 'auto', 'auto'],
    ['auto', '2px', '3px'],
    ['1px', '2px', '3px'],
  ]);
});

test('an override replaces a file for every importer', async ({ box }) => {
  library(box, 'ui', {
    'index.js':
      "import './skin.scss'; export { label } from './label'; export { default as icon } from './icon.svg';",
    'label.js': "export const label = 'theirs';",
    'suffix.js': "export default '!';",
    'skin.scss': '@use "theme"; body { top: theme.$gap; background: url(icon.svg) }',
    '_theme.scss': '$gap: 1px !default;',
    'icon.svg': svg(1),
    'entries/admin.js': "window.admin = 'theirs';",
  });
  box.write({
    'blog/frontend/entries/post.js':
      "import { label } from '@ui/label'; const name = 'label'; window.post = import('ui/' + (location.hash || name) + '.js').then((m) => m.label === label && label);",
  });
  project(
    box,
    {
      'entries/home.js': "import * as ui from 'ui'; window.ui = { ...ui };",
      'overrides/ui/label.ts':
        "import * as original from 'ui/label'; import suffix from './suffix'; export const label = 'not ' + original.label + suffix;",
      'overrides/ui/theme.scss': '@forward "ui/theme" with ($gap: 5px);',
      'overrides/ui/icon.svg': svg(6),
      'overrides/ui/entries/admin.js': "window.admin = 'ours';",
      'overrides/ui/lable.js': '',
      'tsconfig.json': {
        compilerOptions: { paths: { '@ui/*': [`${box.site}/acme_ui/frontend/*`] } },
      },
    },
    ['acme-ui'],
    '[tool.calmjs.frontends]\nblog = "blog/frontend"',
  );
  expect((await box.ok('build')).stderr).toMatch(
    /warning: .*lable.js replaces nothing.*did you mean ui\/label.js/,
  );
  expect(
    await visit(
      box,
      '[ui.label, await post, admin, style().top, await widthOf(ui.icon), await widthOf(style().backgroundImage)]',
      ['home', 'blog/post', 'ui/admin'],
    ),
  ).toEqual(['not theirs!', 'not theirs!', 'ours', '5px', 6, 6]);
});

test('a site imports what the older registries, extras, loaders and advice give', async ({
  box,
}) => {
  box.npmPackage('dist-only', { 'dist/lib.js': "define(function () { return 'extra'; });" });
  box.install('old', {
    js: {
      'a.js':
        "define(['./b', 'text!old/t.txt', 'json!./d.json', 'lib', 'css!./look', 'old/page.shout'], function (b, t, d, lib, _, shout) { return [b.v, t, d.n, lib, shout]; });",
      'b.js':
        "rule = require('old/n.html'); (function () { this.v = rule; })(); exports.v = window.v;",
      't.txt': 'text',
      'd.json': { n: 1 },
      'n.html': 'by rule',
      'look.css': 'body { top: 7px }',
      'page.shout': 'advice',
      'never.js': "throw new Error('not imported');",
      'plugin.mjs': `export default { name: 'shout', setup(api) {
        api.addRegistry({ name: 'old.shouts', kind: 'resource', list: ({ files }) => files.filter((file) => file.endsWith('.shout')).map((file) => ({ name: 'old/' + file, file })) });
        api.addAdvice({ toolchains: ['webpack'], afterLink: (_, output) => ({ code: '/* banner */' + output.code }),
          afterCollect: (context, sources) => sources.map((source) => source.registry === 'old.shouts'
            ? { ...source, kind: 'module', content: 'module.exports = ' + JSON.stringify(context.readText(source.file).toUpperCase()) } : source) });
      } };`,
    },
    scss: { 'colors.scss': '$gap: 8px;' },
    npm: { 'dist-only': '1' },
    extras: { lib: 'dist-only/dist/lib.js' },
    entryPoints:
      '[calmjs.module.loader]\ntext = text[txt]\njson = json[json]\n[calmjs.module.webpackloader]\ntext = text[html]\n[old.shouts]\nold = old\n[calmjs.plugins]\nshout = old',
    meta: { 'calmjs_module_registry.txt': 'calmjs.module\nold.shouts' },
  });
  project(
    box,
    {
      'entries/home.js': "import a from 'old/a'; import '../home.scss'; window.a = a;",
      'home.scss': '@use "old/colors"; body { left: colors.$gap }',
    },
    ['old'],
  );
  await box.ok('build');
  expect(await visit(box, '[a, style().top, style().left]')).toEqual([
    ['by rule', 'text', 1, 'extra', 'ADVICE'],
    '7px',
    '8px',
  ]);
  box.edit({ 'old/page.shout': 'edited' });
  await box.ok('build');
  expect(await visit(box, 'a[4]')).toBe('EDITED');
});

test('a file that is linked into a folder is one module', async ({ box }) => {
  box.write({
    'elsewhere/state.js': "import './near'; export const state = {};",
    'elsewhere/near.js': '',
  });
  library(box, 'ui', { 'index.js': "export { state } from './state';" });
  symlinkSync(box.path('elsewhere/state.js'), `${box.site}/acme_ui/frontend/state.js`);
  project(
    box,
    {
      'entries/home.js':
        "import { state } from 'ui'; import * as direct from 'ui/state'; window.same = state === direct.state;",
    },
    ['acme-ui'],
  );
  await box.ok('build');
  expect(await visit(box, 'same')).toBe(true);

  rmSync(`${box.site}/acme_ui/frontend/state.js`);
  box.write({
    'frontend/sub/state.js': 'export const state = {};',
    'frontend/entries/home.js':
      "import { state } from '../state'; import * as direct from '../sub/state'; window.same = state === direct.state;",
  });
  symlinkSync('sub/state.js', box.path('frontend/state.js'));
  await box.ok('build');
  expect(await visit(box, 'same')).toBe(true);

  box.write({
    'one/n.js': 'window.n = 1;',
    'two/n.js': 'window.n = 2;',
    'frontend/entries/home.js': "import '../shared/n';",
  });
  for (const [index, folder] of ['one', 'two'].entries()) {
    rmSync(box.path('frontend/shared'), { force: true });
    symlinkSync(box.path(folder), box.path('frontend/shared'));
    await box.ok('build');
    expect(await visit(box, 'n')).toBe(index + 1);
  }
});

test('calmjs.config.mjs and a PostCSS configuration take effect, and so does a change to them', async ({
  box,
}) => {
  const postcss = (value) =>
    `export default { plugins: [{ postcssPlugin: 'gap', Declaration(item) { item.value = item.value.replace('GAP', '${value}'); } }] };`;
  project(box, {
    'entries/home.js': "import '../a.css'; import n from 'number'; window.v = [n, RELEASE];",
    'n.js': 'export default 3;',
    'a.css': 'body { top: GAP }',
  });
  box.write({
    'postcss.config.mjs': postcss('1px'),
    VERSION: '',
    'calmjs.config.mjs': `import { readFileSync } from 'node:fs'; import { rspack } from '@rsbuild/core';
      export default { resolve: { alias: { number: './frontend/n.js' } }, tools: { rspack: (config) => { config.plugins.push(new rspack.DefinePlugin({ RELEASE: JSON.stringify(process.env.RELEASE + readFileSync('VERSION')) })); } } };`,
  });
  await box.ok('build', { env: { RELEASE: 'one' } });
  expect(await visit(box, '[v, style().top]')).toEqual([[3, 'one'], '1px']);
  await box.ok('build', { env: { RELEASE: 'two' } });
  expect(await visit(box, 'v[1]')).toBe('two');
  box.write({ VERSION: '!' });
  await box.ok('build', { env: { RELEASE: 'two' } });
  expect(await visit(box, 'v[1]')).toBe('two!');
  box.write({ 'postcss.config.mjs': postcss('2px') });
  await box.ok('build', { env: { RELEASE: 'two' } });
  expect(await visit(box, 'style().top')).toBe('2px');
  rmSync(box.path('postcss.config.mjs'));
  await box.ok('build');
  expect(await visit(box, '[v[0], style().top]')).toEqual([3, 'auto']);
  // The alias still starts at the project's folder.
  box.write({ 'frontend/postcss.config.ts': `const gap: string = '';\n${postcss('3px')}` });
  await box.ok('build');
  expect(await visit(box, '[v[0], style().top]')).toEqual([3, '3px']);
});

test('an edit in a folder that a PostCSS plugin reads is a change', async ({ box }) => {
  project(box, { 'entries/home.css': '' });
  box.write({
    'templates/a.html': '1px',
    'postcss.config.cjs': `module.exports = { plugins: [{ postcssPlugin: 'read', Once(root, { result }) {
      const dir = __dirname + '/templates';
      result.messages.push({ type: 'dir-dependency', dir });
      root.append('body { top: ' + require('fs').readFileSync(dir + '/a.html') + ' }');
    } }] };`,
  });
  await box.ok('build');
  box.write({ 'templates/a.html': '2px' });
  await box.ok('build');
  expect(await visit(box, 'style().top')).toBe('2px');
});

test('names with quotes, spaces and accents stay text', async ({ box }) => {
  const names = ["it's", 'a "b" `c`', 'café', 'cafe', '<b>&', '日本', 'constructor', 'a#b'];
  box.work += '/c# (é)';
  project(
    box,
    Object.fromEntries(
      names.map((name, n) => [
        `entries/${name}.js`,
        `import '../shared'; (window.ran ??= []).push(${n});`,
      ]),
    ),
  );
  box.write({
    'frontend/shared.js': "import './a.scss'; window.shared = (window.shared ?? 0) + 1;",
    'frontend/package.json': '\ufeff{}',
    'package.json': utf16('{}'),
    'frontend/a.scss': 'a { top: 0 }',
    'frontend/entries/_part.js': 'throw 1',
    'frontend/entries/types.d.ts': '',
  });
  await box.ok('build --source-map');
  const manifest = box.json('build/calmjs/manifest.json');
  expect(
    Object.keys(manifest)
      .filter((key) => manifest[key].isEntry)
      .sort(),
  ).toEqual(names.toSorted());
  expect(await visit(box, '[ran, shared]', names)).toEqual([[...names.keys()], 1]);
});
