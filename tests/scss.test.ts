import { expect } from 'vitest';
import { executeInBrowser, originOf } from './support/execute.js';
import { test } from './support/sandbox.js';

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
