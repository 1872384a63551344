import { readdirSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { BUNDLERS, execute, originOf } from '../support/execute.js';
import { Sandbox, test } from '../support/sandbox.js';

describe.for(BUNDLERS)('calmjs $command', (bundler) => {
  const { command } = bundler;
  const exported = (box, name = 'app/index') =>
    execute(box, bundler, 'app.js', `(await load(${JSON.stringify(name)})).value`);

  test('keeps import(), require([]) and computed names in the one file', async ({ box }) => {
    box.install('app', {
      js: {
        'a.js': 'export const n = 1;',
        'b.js': 'exports.n = 2;',
        'lazy/c.js': 'globalThis.ranC = true; export default 3;',
        'index.js': `export const value = async (name) => [
          globalThis.ranC === true, (await import('./lazy/c.js')).default, (await import(name)).n, (await import('app/b')).default.n,
          await new Promise((done) => require(['app/b'], (b) => done(b.n))),
          await new Promise((done) => require([name], (a) => done(a.n))), require(name).n, typeof import.meta.url];`,
      },
    });
    await box.ok(`${command} app`);
    expect(
      await execute(box, bundler, 'app.js', "await (await load('app/index')).value('app/a')"),
    ).toEqual([false, 3, 1, 2, 2, 1, 1, 'string']);
    expect(readdirSync(box.work)).toEqual(['app.js']);
    expect(box.read('app.js')).not.toContain('sable');
  });

  test('runs the idioms of AMD, UMD and classic scripts', async ({ box }) => {
    const umd = `(function (make) {
      if (typeof define === 'function' && define.amd) define(['host'], make);
      else if (typeof module === 'object') module.exports = make;
    })(function (host) { host.attached = 4; });`;
    box.npmPackage('plugin', { 'index.js': umd });
    box.npmPackage('host', { 'index.js': 'exports.name = 1;' });
    box.npmPackage('old', { 'a.js': 'window.Base.n = 5;', 'z.js': 'window.Base = {};' });
    box.install('app', {
      npm: { plugin: '1' },
      extras: { addon: 'old/a.js', base: 'old/z.js', host: 'host' },
      js: {
        'a.js':
          "define(['require'], function (require) { return { n: 1, late: function () { return require('app/b').n; } }; });",
        'b.js': "define(['app/a'], function (a) { return { n: a.n + 1 }; });",
        'c.js':
          "var list = ['app/a', 'exports']; define(list, function (a, exports) { exports.n = a.n + 5; });",
        'footer.js': `var lib = { n: require('app/b').n + 1 };
          if (typeof module !== 'undefined') module.exports = lib;
          if (typeof define === 'function' && define.amd) define(function () { return lib; });`,
        'config.js': 'if (require.config) require.config({ paths: {} });',
        'index.js': `var a = require('./a'), footer = require('./footer'); require('plugin'); require('base'); require('addon');
          exports.value = [a.n, a.late(), footer.n, require('host').attached, Base.n, require('./c').n];
          exports.later = (name) => import('./' + name + '.js');`,
      },
    });
    await box.ok(`${command} app`);
    expect(await exported(box)).toEqual([1, 2, 3, 4, 5, 6]);
    const probe = "[(await (await load('app/index')).later('b')).n, (await load('host')).name]";
    expect(await execute(box, bundler, 'app.js', probe)).toEqual([2, 1]);
  });

  test('keeps awkward names and texts as text', async ({ box }) => {
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it has to stay text
    const text = '\'"`${a}\\ </script> \u2028 é\r\n//>>excludeStart("x", true)\n"use strict";\n';
    const awkward = ["it's", 'a"b', 'a b', 'é', 'a#b', 'a?b', 'x.js'];
    box.npmPackage('p', { 'p.js': 'exports.value = "proto";' });
    box.install('app', {
      entryPoints: '[calmjs.module.loader]\ntext = text[txt]\njson = json[json]',
      meta: { 'extras_calmjs.json': '{"node_modules": {"constructor": "p/p.js"}}' },
      js: {
        ...Object.fromEntries(
          awkward.map((name) => [`${name}.js`, `exports.value = ${JSON.stringify(name)};`]),
        ),
        't.txt': text,
        'd.json': '{"__proto__": {"n": 1}}',
        'index.js':
          "exports.value = [require('text!./t.txt'), Object.keys(require('json!app/d.json')), `a\n b`, 'c\\\n d', (function () { return this === undefined; })()];",
        'strict.js':
          "'use strict'; exports.value = (function () { return this === undefined; })();",
      },
    });
    await box.ok(`${command} app`);
    for (const name of awkward) expect(await exported(box, `app/${name}`)).toBe(name);
    expect(await exported(box)).toEqual([text, ['__proto__'], 'a\n b', 'c d', false]);
    expect(await exported(box, 'app/strict')).toBe(true);
    expect(await execute(box, bundler, 'app.js', "await load('text!app/t.txt')")).toBe(text);
  });

  test('names the owner, file and line of a fault, and leaves the old target', async ({ box }) => {
    box.write({ 'app.js': 'old' });
    box.install('lib', { js: { 'core.js': '' } });
    const faults = [
      [{ 'index.js': 'var a;\nvar = 1;' }, ['app: ', 'app/index.js:2:5', 'var = 1;', '^']],
      [{ 'index.js': "import './x/y';", 'x/y.ts': '\n\nlet a: = 1;' }, ['app/x/y.ts:3']],
      [
        { 'index.js': "// 'lib/cor'\nrequire('lib/cor');" },
        ['app/index.js:2', 'Did you mean lib/core?'],
      ],
      [
        { 'index.js': "import './z';", 'z.ts': "type A = 1;\n\nimport 'declared';" },
        ['app/z.ts:3', 'calmjs npm --install app'],
      ],
      [{ 'z.ts': '', 'index.js': "require('node:fs');" }, ['node:fs', 'Node.js']],
      [{ 'index.js': "require('./d.json');", 'd.json': '{\n"a": 1,}' }, ['app/d.json:2', 'comma']],
      [{ 'index.js': "require('nope!./d.json');" }, ['nope-loader']],
    ];
    for (const [js, words] of faults) {
      box.install('app', { js, requires: ['lib'], npm: { declared: '1' } });
      await box.fails(`${command} -w app`, words);
    }
    expect(box.read('app.js')).toBe('old');
  });

  test("maps back to the user's files, with no local path", async ({ box }) => {
    box.npmPackage('dep', { 'index.js': "\nexports.n = 'IN_NPM';" });
    box.install('app', {
      npm: { dep: '1' },
      js: {
        'plain.js': "exports.f = (n) => require(n);\n\nexports.n = 'IN_PLAIN';",
        'index.ts':
          "import { n } from 'dep';\ninterface A {\n  a: 1;\n}\nexport const value = [n,\n  'IN_TYPED'];",
      },
    });
    for (const flags of bundler.isAmd ? [''] : ['', ' --optimize-minimize']) {
      await box.ok(`${command} -w --source-map app${flags}`);
      const [code, map] = [box.read('app.js'), box.json('app.js.map')];
      expect(originOf(code, map, 'IN_PLAIN')).toBe('app/plain.js:3');
      expect(originOf(code, map, 'IN_TYPED')).toBe('app/index.ts:6');
      expect(originOf(code, map, 'IN_NPM')).toBe('node_modules/dep/index.js:2');
      expect(map.sourcesContent[map.sources.indexOf('app/index.ts')]).toContain('interface A');
      expect(box.read('app.js.map')).not.toContain('sable');
      expect(await exported(box)).toEqual(['IN_NPM', 'IN_TYPED']);
    }
  });

  test('gives the same bytes in another place', async ({ box }) => {
    const other = new Sandbox();
    for (const place of [box, other]) {
      place.useFixtures();
      await place.ok(
        `${command} --source-map example.app${place === other ? ' --build-dir ..' : ''}`,
      );
    }
    for (const file of ['example.app.js', 'example.app.js.map']) {
      expect(other.read(file)).toBe(box.read(file));
    }
    other.remove();
  });

  test('precompiles nunjucks templates through a plugin', async ({ box }) => {
    box.useFixtures();
    box.useNpm('nunjucks');
    box.install('app', { requires: ['example.templates'], js: {} });
    const greeting = (file) =>
      execute(box, bundler, file, "(await load('example/templates/greet')).greet('<Ann>', [1, 2])");
    await box.ok(`${command} example.templates`);
    expect(await greeting('example.templates.js')).toBe(
      '  <p>Hello, &lt;Ann&gt;! You have 2 events.</p>\n',
    );
    await box.ok(`${command} app --optional-advice example.templates[trim]`);
    expect(await greeting('app.js')).toBe('<p>Hello, &lt;Ann&gt;! You have 2 events.</p>');
    box.edit({ 'example/templates/greeting.njk': '{% if %}' });
    await box.fails(`${command} -w example.templates`, ['greeting.njk', 'stopped the build']);
  });
});

test.for(BUNDLERS)(
  '$command keeps npm code in a file of its own, for import and require',
  async (bundler, { box }) => {
    const files = { 'i.mjs': 'export default () => 1;', 'r.cjs': 'module.exports = () => 1;' };
    box.npmPackage('dual', files, { exports: { import: './i.mjs', require: './r.cjs' } });
    const js = {
      'a.js': "import f from 'dual'; export const n = f();",
      'b.js': "exports.n = require('dual')();",
      'c.js': "import f from 'dual'; export const n = f();",
    };
    box.install('app', { npm: { dual: '1' }, js });
    await box.ok(`${bundler.command} app --sourcepath-method none --export-target deps.js`);
    await box.ok(`${bundler.command} app --bundlepath-method none --export-target main.js`);
    const probe = "[await load('app/a'), await load('app/b')].map(({ n }) => n)";
    expect(await execute(box, bundler, ['deps.js', 'main.js'], probe)).toEqual([1, 1]);
    if (!bundler.isAmd) return;
    await box.ok('rjs app');
    expect(await execute(box, bundler, 'app.js', "(await load('dual'))()")).toBe(1);
  },
);
