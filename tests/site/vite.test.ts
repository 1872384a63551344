// What docs/reference/vite-idioms.md promises.
import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { eventually, test } from '../support/sandbox.js';
import {
  inPage,
  library,
  openLive,
  project,
  startDev,
  svg,
  visit,
  written,
} from '../support/site.js';

// A module that exports add(a, b).
const ADD_WASM = Buffer.from(
  '0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b',
  'hex',
);
const TSCONFIG = { compilerOptions: { paths: { '@/*': ['./*'] } } };

/** The file and line of each warning, with the words that follow them. */
const warningsIn = (output) =>
  [...output.matchAll(/^warning: .*?([\w.]+:\d+: .*?)(?:[,.] |$)/gm)]
    .map(([, text]) => text)
    .sort();

test('a glob finds what it does in Vite, and in Python packages too', async ({ box }) => {
  library(
    box,
    'maps',
    {
      'locales/de.js': "export default 'theirs';",
      'index.js':
        "export default import.meta.glob('./locales/*.js', { eager: true, import: 'default' });",
    },
    { beside: { 'static/icons/pin.svg': svg(2), 'data/a.json': { n: 1 }, 'data/secret.py': '' } },
  );
  box.write({
    'static/icons/own.svg': svg(3),
    'vendor/brand/logo.txt': 'logo',
    'calmjs.config.mjs': "export default { resolve: { alias: { brand: './vendor/brand' } } };",
  });
  project(
    box,
    {
      'tsconfig.json': TSCONFIG,
      'entries/home.ts': `import inLibrary from 'maps';
        import siblings from '../p/index';
        const keys = Object.keys;
        window.run = async () => ({
          inLibrary, siblings,
          anywhere: keys(import.meta.glob(['../p/*.js', '!**/b.js'])),
          above: keys(import.meta.glob(['../p/**/*.js', '!**/frontend/**', '!**/deep', '!**/[ai]*'])),
          folder: keys(import.meta.glob(['../p/**/[bc]*.js', '!../p/deep'])),
          python: [import.meta.glob('../p/*.py', { as: 'raw', eager: true }), keys(import.meta.glob('../p/run*', { as: 'raw' }))],
          upwards: keys(import.meta.glob(['../p/**/*.js', '!../p/b.js', '!../p/deep/**'])),
          aliased: keys(import.meta.glob(['@/p/{a,b}.js', '!@/p/a.js'])),
          rooted: keys(import.meta.glob('/p/deep/*.js')),
          based: keys(import.meta.glob('./a.js', { base: '../p' })),
          hidden: keys(import.meta.glob('../p/*D.JS', { exhaustive: true, caseSensitive: false })),
          lazy: await import.meta.glob<string>('../p/deep/*.js', { import: 'default' })['../p/deep/c #1.js'](),
          raw: import.meta.glob('brand/*.txt', { query: '?raw', import: 'default', eager: true } as const),
          named: import.meta.glob('maps/locales/*.js', { eager: true, import: 'default' }),
          data: import.meta.glob('@py/acme_maps/data/*', { eager: true, import: 'n' }),
          icons: await Promise.all(Object.entries(import.meta.glob('@static/icons/*.svg', { as: 'url', eager: true }))
            .map(async ([name, url]) => [name, await widthOf(url)])),
        });`,
      'p/index.js': "export default Object.keys(import.meta.glob('./*.js'));",
      'p/a.js': '',
      'p/a.test.js': '',
      'p/b.js': '',
      'p/run.py': 'pass',
      'p/run.txt': '',
      'p/.d.js': '',
      'p/deep/c #1.js': "export default 'c';",
      'overrides/maps/locales/de.js': "export default 'ours';",
    },
    ['acme-maps'],
  );
  expect((await box.ok('build')).stderr).not.toContain('warning');
  expect(await visit(box, 'run()')).toEqual({
    inLibrary: { './locales/de.js': 'ours' },
    siblings: ['./a.js', './b.js'],
    anywhere: ['../p/a.js', '../p/index.js'],
    above: ['../p/b.js'],
    folder: ['../p/b.js'],
    python: [{ '../p/run.py': 'pass' }, ['../p/run.txt']],
    upwards: ['../p/a.js', '../p/index.js'],
    aliased: ['/p/b.js'],
    rooted: ['/p/deep/c #1.js'],
    based: ['./a.js'],
    hidden: ['../p/.d.js'],
    lazy: 'c',
    raw: { '/vendor/brand/logo.txt': 'logo' },
    named: { 'maps/locales/de.js': 'ours' },
    data: { '@py/acme_maps/data/a.json': 1 },
    icons: [
      ['@static/icons/own.svg', 3],
      ['@static/icons/pin.svg', 2],
    ],
  });

  box.write({ 'vendor/brand/more.txt': 'more', 'frontend/p/deep/e.js': '' });
  rmSync(box.path('frontend/p/b.js'));
  box.edit({ 'acme_maps/frontend/locales/fr.js': "export default 'new';" });
  await box.ok('build');
  const { raw, rooted, siblings, inLibrary } = await visit(box, 'run()');
  expect([Object.values(raw), rooted.length, siblings, Object.values(inLibrary)]).toEqual([
    ['logo', 'more'],
    2,
    ['./a.js'],
    ['ours', 'new'],
  ]);
  box.write({ 'blog/__init__.py': '', 'blog/static/icons/post.svg': svg(4) });
  await box.ok('build');
  expect((await visit(box, 'run()')).icons.at(-1)).toEqual(['@static/icons/post.svg', 4]);
});

test('queries, addresses and variables give what they do in Vite', async ({ box }) => {
  box.npmPackage('reads-env', { 'index.js': "export default process.env.DEBUG ?? 'unset';" });
  box.write({
    '.env':
      // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the syntax of .env
      'VITE_API=/api\nPUBLIC_NAME=base\nSECRET_KEY=not-for-pages\nHOST=shop.test\nVITE_URL=//${HOST}\nVITE_SHELL=file',
    '.env.production': `PUBLIC_NAME="it's </script>"`,
    '.env.development': 'VITE_API=/dev',
  });
  project(box, {
    'package.json': { dependencies: { 'reads-env': '1' } },
    'tsconfig.json': TSCONFIG,
    'entries/home.js': `import 'vite/modulepreload-polyfill';
      import debug from 'reads-env';
      import text from '../look.scss?inline=true&v=2';
      import kept from '../kept.css?inline';
      import sheet from '../sheet.css' with { type: 'css' };
      import names, { bigBox } from '../box.module.css';
      import { n } from '../data.json';
      import inlined from '../rows.csv?inline';
      import asData from '../pin.svg?url&inline';
      import asFile from '../pin.svg?no-inline';
      import init from '../add.wasm?init';
      import Plain from '../job.js?worker';
      import Inline from '../job.js?worker&inline';
      import Shared from '../shared.js?sharedworker';
      import address from '../job.js?worker&url';
      import { looped } from '../loop.js';
      import '../old.js';
      import '../waits.js';
      const answer = (worker) => new Promise((done) => { worker.onmessage = ({ data }) => done(data); });
      const name = location.hash || 'pin';
      if (import.meta.hot) throw new Error('only-under-dev');
      document.head.append(Object.assign(document.createElement('style'), { textContent: text }));
      document.adoptedStyleSheets = [sheet];
      document.body.className = names.bigBox;
      const { MODE, DEV, PROD, SSR, BASE_URL } = import.meta.env;
      window.all = import.meta.env;
      window.run = async () => ({
        env: [MODE, DEV, PROD, SSR, BASE_URL, debug],
        own: [import.meta.env.VITE_API, process.env.PUBLIC_NAME, import.meta.env.VITE_URL, import.meta.env.VITE_SHELL],
        images: await Promise.all([style().backgroundImage, style('main').backgroundImage, asData, asFile,
          new URL(\`@/\${name}.svg\`, import.meta.url).href].map(widthOf)),
        imported: kept.match(/@import ?"(.*?)"/)[1],
        kinds: [inlined, asData.split(':')[0], asFile.split(':')[0]],
        left: [new URL('.', import.meta.url), new URL(/* @vite-ignore */ './absent.png', import.meta.url)].map((url) => url.pathname),
        values: [n, style().top, bigBox === names.bigBox, (await init()).exports.add(1, 2), looped, counter, waited],
        workers: await Promise.all([new Plain(), new Inline(), new Shared().port, new Worker(address, { type: 'module' })].map(answer)),
      });`,
    'look.scss': '@use "parts/back";',
    'parts/_back.scss': 'body { background: url(back.svg) }',
    'kept.css': '@import url("/static/admin.css"); p { top: 0 }',
    'parts/back.svg': svg(1),
    'sheet.css': '@import "parts/main.css";',
    'parts/main.css': 'main { background: url(../pin.svg) }',
    'box.module.css': '.big-box { composes: base from "./base.module.css" }',
    'base.module.css': '.base { top: 4px }',
    'pin.svg': svg(2),
    'data.json': { n: 5 },
    'rows.csv': 'a',
    'add.wasm': ADD_WASM,
    'job.js': "import { n } from './data.json'; postMessage(n);",
    'shared.js': 'onconnect = ({ ports }) => ports[0].postMessage(8);',
    'loop.js':
      '// They require (for now) a wait.\nlet looped; for await (looped of [6]); export { looped };',
    'waits.js': 'window.waited = await import.meta.env.VITE_API;',
    'old.js': '/*\nexport the counter\n*/\ncounter = 7;',
  });
  const env = { VITE_SHELL: 'shell', OTHER: 'not-for-pages' };
  expect((await box.ok('build --source-map', { env })).stderr).not.toContain('warning');
  expect(await visit(box, 'run()')).toEqual({
    env: ['production', false, true, false, '/', 'unset'],
    own: ['/api', "it's </script>", '//shop.test', 'shell'],
    images: [1, 2, 2, 2, 2],
    imported: '/static/admin.css',
    kinds: ['data:text/csv;base64,YQ==', 'data', 'http'],
    left: ['/some/prefix/assets/', '/some/prefix/assets/absent.png'],
    values: [5, '4px', true, 3, 6, 7, '/api'],
    workers: [5, 5, 8, 5],
  });
  const files = Object.entries(written(box));
  expect(files.filter(([, text]) => text.includes('not-for-pages'))).toEqual([]);
  expect(
    files.filter(([name, text]) => name.endsWith('.js') && text.includes('only-under-dev')),
  ).toEqual([]);

  await box.ok('build --source-map');
  expect(await visit(box, 'all.VITE_SHELL')).toBe('file');
  box.write({ 'frontend/.env.local': 'VITE_API=/v2' });
  await box.ok('build --source-map');
  expect(await visit(box, 'all.VITE_API')).toBe('/v2');
});

test('what would be dropped is reported with its file and line', async ({ box }) => {
  const config = `import { rspack } from '@rsbuild/core';
    export default { source: { define: { 'process.env.DEFINED': '1' } }, tools: { rspack: {
      plugins: [new rspack.EnvironmentPlugin({ LISTED: '' })],
      module: { rules: [{ resourceQuery: /mine/, type: 'asset/source' }] } } } };`;
  project(box, {
    'entries/home.ts': `import unused from '../a.css';
      window.a = [process.env.API_URL ?? '', process.env.NODE_ENV];
      const { VITE_KEY } = (import.meta as any).env;
      window.b = [VITE_KEY, import.meta.glob('../absent/*.js'), import('../b.js?again')];
      import '../a.module.css';`,
    'a.module.css': `.a { top: 0 } .b { composes: a; composes: any from global }
      .d { composes: there from './b.module.css' }`,
    'b.module.css': '.there { top: 0 }',
    'public/logo.svg': svg(1),
    'entries/parts/a.js': '',
    'entries/notes.txt': '',
    'a.css': '',
    'b.js': '',
    'job.js': 'postMessage(import.meta.env.MODE);',
    'a.svg': svg(1),
    'a.yaml': 'a: 1',
  });
  const { stderr } = await box.ok('build');
  expect(warningsIn(stderr)).toEqual([
    'home.ts:3: nothing defines import.meta.env.VITE_KEY',
    'home.ts:4: ?again has no meaning for ../b.js',
  ]);
  expect(stderr.match(/[\w.]+(?= is no entry)/g)).toEqual(['notes.txt', 'parts']);

  const faults = {
    query: "import Icon from '../a.svg?react';",
    data: "import data from '../a.yaml';",
    markup: "import('../a.html');",
    partials: "import.meta.glob('../*.hbs');",
    icon: "import '~icons/mdi/home';",
    virtual: "import 'virtual:pwa-register';",
    computed: "import.meta.glob(name + '/*.js');",
    copied: "window.url = new URL('../job.js', import.meta.url);",
    option: "import.meta.glob('../*.js', { eagre: true });",
    folder: "import.meta.glob('nowhere/*.js');",
    private: 'fetch(process.env.API_URL);',
    joined: "fetch(import.meta.env.VITE_API + '/cart');",
    base: "window.url = import.meta.env.BASE_URL + 'logo.svg';",
    classic: "self.importScripts('/static/lib.js');",
  };
  box.write(
    Object.fromEntries(
      Object.entries(faults).map(([name, text]) => [`frontend/entries/${name}.js`, `\n${text}`]),
    ),
  );
  box.write({
    'frontend/a.html': '{{ name }}',
    'frontend/a.hbs': 'hello',
    // It is longer when compiled.
    'frontend/entries/long.ts': 'enum A { a, b, c }\nconst m: string = require(name as string);',
  });
  const madeUp = '\n  No file or npm package has such a name';
  await box.fails('build', [
    'long.ts:2: a computed name cannot be bundled',
    `markup.js:2: ${box.path('frontend/a.html')} is not a script`,
    `partials.js:2: ${box.path('frontend/a.hbs')} is not a script`,
    `icon.js:2: cannot resolve '~icons/mdi/home'${madeUp}`,
    `virtual.js:2: cannot resolve 'virtual:pwa-register'${madeUp}`,
    'query.js:2: ?react has no meaning',
    `data.js:2: ${box.path('frontend/a.yaml')} is not a script`,
    'computed.js:2: import.meta.glob has an argument that is computed',
    'copied.js:2: its address would publish',
    'option.js:2: import.meta.glob has no option eagre',
    'folder.js:2: import.meta.glob cannot find the folder nowhere/',
    'private.js:2: nothing defines process.env.API_URL',
    'joined.js:2: nothing defines import.meta.env.VITE_API',
    'base.js:2: BASE_URL does not lead to logo.svg',
    'classic.js:2: importScripts cannot work',
  ]);

  rmSync(box.path('frontend/entries'), { recursive: true });
  box.write({
    'calmjs.config.mjs': config,
    'frontend/entries/home.js': `import text from '../a.yaml?mine'; import old from '../old.script';
      window.v = [text, process.env.DEFINED, process.env.LISTED, old];`,
    'frontend/old.script': 'module.exports = 2;',
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  expect(await visit(box, 'v')).toEqual(['a: 1', 1, '', 2]);
});

test('under dev, import.meta.hot works, and variables and globs follow their files', async ({
  box,
}) => {
  const self = (n) => `export const n = ${n};
    if (import.meta.hot) {
      import.meta.hot.data.runs = (import.meta.hot.data.runs ?? 0) + 1;
      import.meta.hot.dispose((data) => log.push('dispose ${n} after ' + data.runs));
      import.meta.hot.accept((next) => next.n === 3 ? import.meta.hot.invalidate() : log.push('${n} takes ' + next.n));
    }`;
  box.write({ '.env.development': 'VITE_API=/one' });
  project(box, {
    'entries/home.ts': `import '../log.js'; import '../self.js'; import '../a.js'; import '../b.js';
      import.meta.hot?.accept('../self.js', ({ n }) => log.push('home takes ' + n));
      import.meta.hot!.accept(['../a.js', '../b.js'], (modules) => log.push(modules.map((item) => item?.default)));
      import.meta.hot.on('vite:afterUpdate', () => window.updates++);
      window.copy = new URL('../worklet.js', import.meta.url);
      Object.assign(window, { api: import.meta.env.VITE_API, pages: Object.keys(import.meta.glob('../../pages/*.js')) });`,
    'worklet.js': "throw new Error('a copy is not for the page to run');",
    'log.js': 'window.log = []; window.updates = 0;',
    'self.js': self(1),
    'a.js': "export default 'a';",
    'b.js': "import './gone.js'; export default 'b';",
    'gone.js': "import.meta.hot.prune(() => log.push('pruned'));",
    '../pages/one.js': '',
  });
  const dev = await startDev(box);
  const { page, errors } = await openLive(dev, ['home']);
  await inPage(page, 'window.api').toBe('/one');
  async function edit(name, text, ...logged) {
    box.write({ [`frontend/${name}`]: text });
    await inPage(page, 'log').toEqual(logged);
    await page.evaluate('log.length = 0');
  }
  await edit('self.js', self(2), 'dispose 1 after 1', '1 takes 2');
  await edit('self.js', self(3), 'dispose 2 after 2', 'dispose 3 after 3', 'home takes 3');
  await edit('b.js', "export default 'B';", 'pruned', [undefined, 'B']);
  await inPage(page, 'updates').toBeGreaterThanOrEqual(3);

  box.write({ 'pages/two.js': '' });
  await inPage(page, 'pages.length').toBe(2);
  box.write({ '.env.development': 'VITE_API=/two' });
  await inPage(page, 'window.api').toBe('/two');
  expect(errors).toEqual([]);

  box.write({ 'frontend/a.js': `export default ${'['.repeat(300_000)}` });
  await eventually(dev.output).toMatch(/a\.js:1:\d+: the code is nested too deeply/);
});

test('names hold in Less, Sass, CSS and postcss-import, and tsconfig.json is read whole', async ({
  box,
}) => {
  box.write({
    'calmjs.config.mjs': "export default { resolve: { alias: { brand: './vendor/brand' } } };",
    'postcss.config.mjs': "export default { plugins: { 'postcss-import': {} } };",
    'vendor/brand/gaps.less': '@gap: 1px;',
    'vendor/brand/_gaps.scss': '$gap: 2px;',
    'vendor/brand/plain.css': '.nested { background: url(logo.svg) }',
    'vendor/brand/logo.svg': svg(3),
    'vendor/base/package.json': { name: 'acme-base', version: '1.0.0' },
    'vendor/base/base.json': { compilerOptions: { useDefineForClassFields: false } },
    'vendor/base/lib/n.js': 'export default 8;',
    'vendor/base/lib/_n.scss': '$n: 9px;',
  });
  const paths = { '@/*': ['./src/*'], 'base/*': ['./node_modules/acme-base/lib/*'] };
  project(
    box,
    {
      'package.json': {
        devDependencies: {
          less: '^4',
          'postcss-import': '^16',
          'acme-base': 'file:../vendor/base',
        },
      },
      'tsconfig.json': {
        files: [],
        references: [{ path: './tsconfig.node.json' }, { path: './tsconfig.app.json' }],
      },
      'tsconfig.node.json': { include: ['vite.config.ts'] },
      'tsconfig.app.json': {
        extends: 'acme-base/base.json',
        include: ['src'],
        compilerOptions: {
          experimentalDecorators: true,
          verbatimModuleSyntax: true,
          jsxFactory: 'make',
          jsxFragmentFactory: 'ALL',
          paths,
        },
      },
      'entries/home.js': "import '@/main'; import '@/a.less'; import '@/b.scss'; import '@/c.css';",
      'src/side.ts': 'export class Side {} window.side = 2;',
      'src/main.tsx': `import n from 'base/n';
      import { Side } from './side';
      import 'ui';
      const [ALL, make] = ['all', (tag: string, _: Side, ...inner: string[]) => [tag, ...inner].join()];
      const note = (...given: unknown[]) => { window.legacy = given.length === 3; };
      class A { v = 1; @note m() {} } class B extends A { v!: number }
      window.v = [new B().v, n, side, <><p /></>];`,
      'src/a.less':
        '@import "brand/gaps"; @import "@/parts/a"; @import (optional) "absent"; body { top: @gap }',
      'src/parts/a.less':
        '.less { background: url(i.svg) } .aliased { background: url("brand/logo.svg") }',
      'src/b.scss': '@use "brand/gaps"; @use "base/n"; body { left: gaps.$gap; right: n.$n }',
      'src/c.css': '@import "/static/admin.css"; @import "@/parts/c.css";',
      'src/parts/c.css': '@import "brand/plain.css"; .joined { background: url(i.svg) }',
      'src/parts/i.svg': svg(4),
      'src/i.svg': svg(99),
    },
    ['acme-ui'],
  );
  library(box, 'ui', {
    'index.ts': "import { Shape } from './types'; export const a: Shape = 1;",
    'types.d.ts': '',
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  const classes = ['less', 'aliased', 'joined', 'nested'];
  const body = classes.map((name) => `<p class="${name}"></p>`).join('');
  const widths = `await Promise.all([...document.querySelectorAll('p')].map((p) => widthOf(getComputedStyle(p).backgroundImage)))`;
  expect(
    await visit(box, `[v, legacy, style().top, style().left, style().right, ${widths}]`, ['home'], {
      body,
    }),
  ).toEqual([[1, 8, 2, 'all,p'], true, '1px', '2px', '9px', [4, 3, 4, 3]]);

  box.write({
    'frontend/src/parts/a.less': '\n.a { top: @absent }',
    'frontend/src/parts/c.css': '\n\n.b { background: url(absent.svg) }',
  });
  await box.fails('build', [
    'parts/a.less:2',
    '@absent',
    'parts/c.css:3: cannot resolve url(absent.svg)',
  ]);
  box.write({ 'vendor/base/base.json': '{\n"compilerOptions": { "target" "es5" } }' });
  await box.fails('build', ['base.json:2: this is not valid JSON']);
});

test('generated code builds, and what is too deep is named', async ({ box }) => {
  const nested = (open, inner, close, depth) => open.repeat(depth) + inner + close.repeat(depth);
  box.npmPackage('table', { 'index.js': 'export default 0;' });
  project(box, {
    'package.json': { dependencies: { table: '1' } },
    'entries/home.js': `import '../deep.css'; import 'table'; const one = Math.abs(1); window.v = ${Array(3000).fill('one').join('+')};`,
    // A browser's own stack is too small for it.
    'entries/deep.js': `window.v = ${nested('[', '', ']', 3000)};`,
    'deep.css': nested('@media all {', 'body { top: 1px }', '}', 3000),
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  expect(await visit(box, '[v, style().top]')).toEqual([3000, '1px']);
  box.write({
    'frontend/entries/deep.js': `window.v = ${nested('[', '', ']', 20_000)};`,
    'frontend/deep.css': nested('a {', '', '}', 20_000),
    'node_modules/table/index.js': `export default ${nested('[', '', ']', 400_000)};`,
  });
  const { stderr } = await box.fails('build --force', []);
  expect(stderr.match(/[\w.]+(?=:1:\d+: the code is nested too deeply)/g)).toEqual([
    'deep.css',
    'deep.js',
    'index.js',
  ]);
});

test("a package's own tsconfig.json says what its classes mean", async ({ box }) => {
  const classes = (name) => `let isLegacy;
    const note = (...given: unknown[]) => { isLegacy = given.length === 3; };
    class A { v = 1; @note m() {} } class B extends A { v!: number }
    window.${name} = [isLegacy, new B().v ?? 'reset'];`;
  const legacy = { compilerOptions: { experimentalDecorators: true, target: 'es2020' } };
  library(box, 'old', {
    'index.ts': classes('old'),
    'tsconfig.json': { extends: '@tsconfig/absent', ...legacy },
  });
  library(box, 'older', { 'index.ts': classes('silent') });
  library(box, 'today', { 'index.ts': classes('today'), 'tsconfig.json': {} });
  const entry = `import 'old'; import 'older'; import 'today'; ${classes('own')}`;
  project(box, { 'entries/home.ts': entry }, ['acme-old', 'acme-older', 'acme-today']);
  const [asLegacy, asStandard] = [
    [true, 1],
    [false, 'reset'],
  ];
  const seen = () => box.ok('build').then(() => visit(box, '[own, silent, old, today]'));

  expect(await seen()).toEqual([asStandard, asStandard, asLegacy, asStandard]);
  box.write({ 'tsconfig.json': legacy });
  expect(await seen()).toEqual([asLegacy, asLegacy, asLegacy, asStandard]);
  box.edit({ 'acme_today/frontend/tsconfig.json': legacy });
  expect(await seen()).toEqual([asLegacy, asLegacy, asLegacy, asLegacy]);

  // With no target, tsc has defined fields since version 6.
  const untargeted = { compilerOptions: { experimentalDecorators: true } };
  const defined = [true, 'reset'];
  box.write({ 'tsconfig.json': untargeted });
  box.edit({ 'acme_today/frontend/tsconfig.json': untargeted });
  expect(await seen()).toEqual([defined, defined, asLegacy, defined]);
  box.npmPackage('typescript', {}, { version: '5.9.3' });
  box.write({ 'package.json': { devDependencies: { typescript: '5' } } });
  expect(await seen()).toEqual([asLegacy, asLegacy, asLegacy, defined]);
});
