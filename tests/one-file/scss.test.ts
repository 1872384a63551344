import { createRequire } from 'node:module';
import { expect } from 'vitest';
import { executeInBrowser, originOf } from '../support/execute.js';
import { test } from '../support/sandbox.js';

const sass = createRequire(import.meta.url)('sass');

const compressed = async (box, line) => {
  await box.ok(`scss -w -t compressed --export-target out.css ${line}`);
  return box.read('out.css').trim();
};

test.for(['bootstrap4:bootstrap', 'bootstrap'])(
  "compiles the manual's example against %s",
  async (bootstrap, { box }) => {
    box.useNpm(bootstrap);
    const parts = [
      'functions',
      'variables',
      ...(bootstrap === 'bootstrap' ? ['variables-dark', 'maps'] : []),
      'mixins',
      'nav',
      'navbar',
    ];
    box.install('app', {
      scss: { 'index.scss': parts.map((part) => `@import "bootstrap/${part}";\n`).join('') },
      meta: { 'extras_calmjs_scss.json': { node_modules: { bootstrap: 'bootstrap/scss' } } },
    });
    const { stderr } = await box.ok('scss app');
    expect(stderr.match(/deprecat/gi)).toHaveLength(1);
    const probe = `(document.body.appendChild(document.createElement('div')).innerHTML = '<nav class="navbar"><p class="nav"><a class="nav-link"></a></p></nav>',
    [getComputedStyle(document.querySelector('nav')).display, getComputedStyle(document.querySelector('a')).paddingLeft])`;
    expect(await executeInBrowser(box, {}, 'app.css', probe)).toEqual(['flex', '16px']);
  },
);

test('resolves @use, @forward and @import by name, by path and from npm', async ({ box }) => {
  box.npmPackage('kit', { 'scss/_k.scss': '.k{top:3px}', 'dist/all.css': '.all{top:4px}' });
  box.install('lib', {
    scss: { '_theme.scss': '$c: red !default; .t{color:$c}', 'index.scss': '@forward "./theme";' },
  });
  box.install('app', {
    requires: ['lib'],
    npm: { kit: '1' },
    meta: { 'extras_calmjs_scss.json': { node_modules: { whole: 'kit/dist/all.css' } } },
    scss: {
      'index.scss':
        '@use "lib" with ($c: blue); @use "parts/a"; @use "kit/scss/k"; @import "whole", "app/wide.scss";',
      'parts/_a.scss': '$w: 10px; .a{top:$w/2}',
      'wide.scss': Buffer.from('\ufeff@import "parts/b"; .w::after{content:"é"}', 'utf16le'),
      'parts/b.scss': '.b{top:6px}',
    },
  });
  expect(await compressed(box, 'app')).toBe(
    '.t{color:blue}.a{top:5px}.k{top:3px}.all{top:4px}.b{top:6px}.w::after{content:"é"}',
  );
});

test('an npm package can be imported by its bare name', async ({ box }) => {
  box.npmPackage('kit', { 'scss/kit.scss': 'a{top:0}' }, { sass: 'scss/kit.scss' });
  box.install('app', {
    npm: { kit: '1' },
    scss: { 'index.scss': '@import "kit", "~kit", "pkg:kit";' },
  });
  expect(await compressed(box, 'app')).toBe('a{top:0}'.repeat(3));
});

test('compiles the entries of the named packages in order, in one scope', async ({ box }) => {
  box.install('lib', {
    scss: { 'index.scss': '$n: 1px; .lib{top:$n}', 'print.scss': '.print{top:0}' },
  });
  box.install('app', {
    requires: ['lib'],
    scss: { 'index.scss': '$n: 2px !default; @import "lib/print"; .app{top:$n}' },
  });
  expect(await compressed(box, 'lib app')).toBe('.lib{top:1px}.print{top:0}.app{top:1px}');
  expect(await compressed(box, 'app --sourcepath-method explicit')).toBe('.app{top:2px}');
  expect(await compressed(box, 'lib --entry-point-name print')).toBe('.print{top:0}');
  await box.ok('scss app -tnested --source-map');
  expect(originOf(box.read('app.css'), box.json('app.css.map'), '.print')).toBe('lib/print.scss:1');
  expect(box.read('app.css') + box.read('app.css.map')).not.toContain('sable');
  expect((await box.ok('scss -v -w app')).stderr).toContain('app/index.scss:1');
});

test('names the file and line of a fault', async ({ box }) => {
  box.install('lib', {
    scss: { 'bad.scss': 'a {\n  top: $nope;\n}', 'old.scss': Buffer.from('\n/* é */', 'latin1') },
  });
  for (const [index, words] of [
    ['@use "lib/bad";', ['lib: ', 'lib/bad.scss:2:8', 'Undefined variable']],
    ['\n@use "lib/absent";', ['app/index.scss:2', 'lib/absent', 'calmjs modules']],
    ['@use "lib/old";', ['lib/old.scss:2', 'UTF-8']],
  ]) {
    box.install('app', { requires: ['lib'], scss: { 'index.scss': index } });
    await box.fails('scss app', words);
  }
  box.install('app', { requires: ['lib'], scss: { 'index.scss': '@use "lib/bad" with ($a: 1);' } });
  await box.fails('scss app --sourcepath-method explicit', [
    'app/index.scss:1',
    'imports as empty',
  ]);
  await box.fails('scss lib', ['lib exports no index.scss', 'bad, old']);
  expect(box.has('app.css')).toBe(false);
});

test("finds an npm package's stylesheets as Sass's pkg: importer does", async ({ box }) => {
  const rules = (...names) => Object.fromEntries(names.map((name) => [name, `a{from:"${name}"}`]));
  const exports = {
    '.': { import: './index.js', browser: './no.css', default: { sass: './src/main.scss' } },
    './scss': { sass: './src/sub.scss' },
    './theme.css': { style: './dist/theme.css' },
    './parts/*.scss': './src/parts/*.scss',
    './deep/index.scss': './src/deep.scss',
  };
  const files = rules(
    'src/main.scss',
    'src/sub.scss',
    'dist/theme.css',
    'src/parts/_a.scss',
    'src/deep.scss',
    'no.css',
    'scss/index.scss',
    'loose.css',
    '_loose.scss',
  );
  box.npmPackage('@s/kit', { ...files, 'uses.scss': '@use "pkg:base";' }, { exports });
  box.npmPackage('base', rules('_index.scss'));
  box.npmPackage('@s/kit/node_modules/base', rules('nested.css'), {
    name: 'base',
    style: 'nested.css',
  });
  const requests = ['', '/scss', '/theme', '/deep', '/loose', '/uses'].map(
    (rest) => `@s/kit${rest}`,
  );
  const sheet = (prefix) => requests.map((name, n) => `@use "${prefix}${name}" as m${n};`).join('');
  const { css } = sass.compileString(sheet('pkg:'), {
    importers: [new sass.NodePackageImporter(box.work)],
    style: 'compressed',
  });
  expect(css.match(/from/g)).toHaveLength(requests.length);
  for (const prefix of ['pkg:', '']) {
    box.install('app', {
      scss: { 'index.scss': `${sheet(prefix)} @use "${prefix}@s/kit/parts/a";` },
    });
    expect(await compressed(box, 'app')).toBe(`${css}a{from:"src/parts/_a.scss"}`);
  }
});

test('reads a relative import as Sass does, in any encoding', async ({ box }) => {
  const scss = {
    'index.scss': '@import "p/a", "p/b", "p/c", "p/d é"; @import "p/wide";',
    'p/a.css': '.no{top:0}',
    'p/_a.sass': '.a\n  top: 0',
    'p/_b.scss': '.no{top:0}',
    'p/_b.import.scss': '.b{top:0}',
    'p/c/_index.scss': '.c{top:0}',
    'p/d é.css': '.d{top:0}',
    'p/_wide.scss': Buffer.from('\ufeff.w::after{content:"é"}', 'utf16le'),
  };
  box.install('app', { scss });
  expect(await compressed(box, 'app')).toBe(
    '.a{top:0}.b{top:0}.c{top:0}.d{top:0}.w::after{content:"é"}',
  );
  box.edit({ 'app/p/a.scss': '' });
  await box.fails('scss -w app', ['app/index.scss:1', 'not clear which file', '_a.sass']);
});

test('a name means its file, whatever lies beside it', async ({ box }) => {
  const scss = { '_a.scss': '.a{top:0}', '_a.import.scss': '@forward "a"; .no{top:0}' };
  box.install('app', { scss: { ...scss, 'index.scss': '@import "app/a";' } });
  const direct = await compressed(box, 'app');
  box.edit({ 'app/index.scss': Buffer.from('\ufeff@import "app/a";', 'utf16le') });
  expect([direct, await compressed(box, 'app')]).toEqual(['.a{top:0}', '.a{top:0}']);
});

test('takes in imported CSS, under its conditions', async ({ box }) => {
  box.npmPackage('look', {
    'all.css': '@import "./a.css"; @import url(/remote.css); .all { top: 0 }',
    'a.css': '@import "all.css";\n.a::after { content: "@import é;" }',
    'b.css': '@import "https://fonts.invalid/f?w=1;2"; .b { top: 0 }',
  });
  box.install('app', {
    scss: {
      'index.scss':
        '@use "look/all"; @import "~look/b.css" print; @import url(own.css) layer(x) supports(display: grid) (min-width: 1px); @import "gone.css";',
      'own.css': '.own { top: 0 }',
    },
  });
  expect(await compressed(box, 'app')).toBe(
    '@import"/remote.css";@import"https://fonts.invalid/f?w=1;2" print;@import"gone.css";' +
      '.a::after{content:"@import é;"}@media print{.b{top:0}}' +
      '@layer x{@supports (display: grid){@media (min-width: 1px){.own{top:0}}}}.all{top:0}',
  );
  const { stderr } = await box.ok('scss --source-map app');
  expect(stderr).toContain('app/index.scss:1: @import "gone.css" will dangle');
  const origin = (needle) => originOf(box.read('app.css'), box.json('app.css.map'), needle);
  expect(['.a::', '.own', '.all'].map(origin)).toEqual([
    'node_modules/look/a.css:2',
    'app/own.css:1',
    'node_modules/look/all.css:1',
  ]);
});

test('warns of a url() that will dangle, and inlines it on request', async ({ box }) => {
  const svg = (width) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="1"/>`;
  box.npmPackage('kit', {
    '_index.scss':
      '$own: url(img/a.svg?v=1#x);\n@mixin icon($path) { content: url("#{$path}.svg") }',
    'img/a.svg': svg(1),
    'img/b.svg': svg(4),
  });
  box.install('app', {
    scss: {
      'index.scss':
        '@use "kit"; @use "parts/p"; #a { content: kit.$own } #d { content: url(~kit/img/b.svg) }',
      'parts/_p.scss': `@use "kit";
        #b { content: image-set("img/a.svg" 1x); fill: url(#id); mask: url(/m.svg) }
        #c { @include kit.icon("my icon") } /* url(no.png) */ #e::after { content: "url(no.png)" }`,
      'parts/img/a.svg': svg(2),
      'parts/my icon.svg': svg(3),
    },
  });
  box.write({ 'img/a.svg': '' });
  expect((await box.ok('scss app')).stderr.match(/[\w/]+\.scss:\d+: url.* will dangle/g)).toEqual([
    expect.stringContaining('kit/_index.scss:2: url(my icon.svg)'),
    expect.stringContaining('app/index.scss:1: url(~kit/img/b.svg)'),
  ]);
  expect((await box.ok('scss -w --urls inline app')).stderr).not.toContain('warning');
  const widths = `await Promise.all([...'abcd'].map(async (id) => {
    const { content } = getComputedStyle(document.body.appendChild(Object.assign(document.createElement('p'), { id })));
    const image = Object.assign(new Image(), { src: content.match(/data:[^"]*/)[0] });
    await image.decode();
    return image.naturalWidth;
  }))`;
  expect(await executeInBrowser(box, {}, 'app.css', widths)).toEqual([1, 2, 3, 4]);
  box.edit({ 'app/parts/_p.scss': '\na { b: url(gone.png) }' });
  await box.fails('scss -w --urls inline app', ['parts/_p.scss:2: url(gone.png) names no file']);
});
