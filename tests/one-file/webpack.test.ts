import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { execa } from 'execa';
import { describe, expect } from 'vitest';
import webpack from 'webpack';
import { BUNDLERS, execute, executeInBrowser } from '../support/execute.js';
import { Sandbox, test } from '../support/sandbox.js';

const PIXEL = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');

function installStyled(box) {
  box.useNpm('style-loader', 'css-loader');
  box.npmPackage('theme', { 'theme.css': 'body { margin-left: 3px }' });
  box.install('lib', {
    entryPoints:
      '[calmjs.module.loader]\nstyle!css = css[css]\n[calmjs.module.webpackloader]\ntext = text[tpl]',
    js: {
      'base.css': 'body { margin-top: 1px }',
      'a.tpl': 'LIB',
      'core.js': "exports.tpl = require('lib/a.tpl');",
    },
  });
  box.install('app', {
    requires: ['lib'],
    npm: { theme: '1' },
    entryPoints:
      '[calmjs.module.webpackloader]\nstyle-loader!css-loader = sheet[css]\njson = data[tpl]',
    js: {
      'look.css': '@import "./parts/more.css"; body { background-image: url(dot.gif) }',
      'parts/more.css': 'body { margin-right: 2px } i { background: url(/static/i.png) }',
      'dot.gif': PIXEL,
      'a.tpl': '[1]',
      'index.js': `import 'app/look.css'; import 'theme/theme.css';
        export const value = [require('lib/core').tpl, require('./a.tpl'), new URL('./dot.gif', import.meta.url).protocol];`,
    },
  });
}

describe.for(BUNDLERS.filter(({ isAmd }) => !isAmd))('calmjs $command', ({ command }) => {
  const run = (box, files, expression) => execute(box, {}, files, expression);

  test('evaluates every module on load, on demand where a computed require comes first', async ({
    box,
  }) => {
    box.install('app', {
      js: {
        'a.js':
          "const name = 'app/z'; exports.early = require(name).n; exports.all = ['./z'].map(require).length;",
        'own.js': 'const f = (require, n) => require(n); exports.n = f((n) => n + 1, 1);',
        'z.js': 'window.runs = (window.runs || 0) + 1; exports.n = 5;',
      },
    });
    await box.ok(`${command} app`);
    expect(await run(box, 'app.js', '[runs, Object.keys(__calmjs__), __calmjs__.modules]')).toEqual(
      [
        1,
        ['modules', 'require'],
        { 'app/a': { early: 5, all: 1 }, 'app/own': { n: 2 }, 'app/z': { n: 5 } },
      ],
    );
    await expect(run(box, 'app.js', "await load('toString')")).rejects.toThrow(
      "Cannot find module 'toString'",
    );
  });

  test('warns of an import that the other module does not export', async ({ box }) => {
    box.install('app', {
      js: {
        'a.js': "import { nope } from './b';\nexport const type = typeof nope;",
        'b.js': 'export const yes = 1;',
      },
    });
    expect((await box.ok(`${command} app`)).stderr).toMatch(
      /warning: app: .*app\/a\.js:2: .*'nope'/,
    );
    expect(await run(box, 'app.js', "await load('app/a')")).toEqual({ type: 'undefined' });
  });

  test('splits into artifacts that find each other in both directions', async ({ box }) => {
    box.npmPackage('dep', { 'index.js': "module.exports = 'bundled';" });
    box.install('lib', {
      extras: { dep: 'dep/index.js' },
      entryPoints: '[calmjs.module.loader]\ntext = text[txt]',
      js: {
        'core.js': 'export const token = {}; export const find = (name) => require(name);',
        't.txt': 'T',
      },
    });
    box.install('app', {
      requires: ['lib'],
      js: {
        'index.js':
          "export { token } from 'lib/core'; export const rest = [require('dep'), require('text!lib/t.txt')];",
      },
    });
    box.write({ 'global.js': "var dep = 'global';" });
    await box.ok(`${command} lib`);
    await box.ok(`${command} app --sourcepath-method explicit --bundlepath-method explicit`);
    const probe =
      "(({ token, find }) => [find('app/index').token === token, find('app/index').rest])(await load('lib/core'))";
    expect(await run(box, ['lib.js', 'app.js'], probe)).toEqual([true, ['bundled', 'T']]);
    expect(await run(box, ['global.js', 'lib.js', 'app.js'], probe)).toEqual([
      true,
      ['global', 'T'],
    ]);
    await expect(run(box, 'app.js', '1')).rejects.toThrow('lib/core');
  });

  test('is a library of its own without compat, also under Node.js', async ({ box }) => {
    box.install('app', { js: { 'index.js': 'exports.n = 3;' } });
    await box.ok(`${command} app --disable-calmjs-compat --export-target out/my.lib.js`);
    expect(await run(box, 'out/my.lib.js', "[self['my.lib'].modules, typeof __calmjs__]")).toEqual([
      { 'app/index': { n: 3 } },
      'undefined',
    ]);
    await box.ok(
      `${command} app --disable-calmjs-compat --webpack-entry-point app/index --export-target one.cjs`,
    );
    expect(createRequire(import.meta.url)(box.path('one.cjs'))).toEqual({ n: 3 });
    await box.fails(`${command} app --disable-calmjs-compat --webpack-entry-point app/indx`, [
      'Did you mean app/index?',
    ]);
  });

  test('bundles one of its own artifacts, to the same bytes from any build directory', async ({
    box,
  }) => {
    box.install('inner', { js: { 'a.js': 'exports.n = 1;' } });
    await box.ok(
      `${command} inner --disable-calmjs-compat --export-target node_modules/inner/index.js`,
    );
    box.install('app', {
      npm: { inner: '1' },
      js: { 'index.js': "exports.n = require('inner').require('inner/a').n;" },
    });
    await box.ok(`${command} app --build-dir ../a --export-target first.js`);
    await box.ok(`${command} app --build-dir ../z`);
    expect(box.read('app.js')).toBe(box.read('first.js'));
    expect(await run(box, 'app.js', "(await load('app/index')).n")).toBe(1);
  });

  test('minimising keeps side effects, whatever package.json lies above', async ({ box }) => {
    box.write({ '../package.json': { sideEffects: false } });
    box.npmPackage('old', {
      'index.js': 'exports.one = () => 1; exports.get = function () { return this.one(); };',
    });
    box.install('app', {
      npm: { old: '1' },
      js: {
        'index.js': "import './sub/p.js'; export const n = window.P;",
        'sub/p.js': "window.P = require('old').get();",
      },
    });
    await box.ok(`${command} app --optimize-minimize`);
    expect(await run(box, 'app.js', "(await load('app/index')).n")).toBe(1);
  });

  test('warns that top-level await makes a module a promise, and refuses a path that it would misread', async ({
    box,
  }) => {
    box.install('app', { js: { 'index.js': 'export const n = await 1;' } });
    expect((await box.ok(`${command} app`)).stderr).toContain('app/index.js:1: top-level await');
    expect(await run(box, 'app.js', "(await load('app/index')).n")).toBe(1);
    await box.fails(`${command} -w app --build-dir a#b`, ["has a '#' in it"]);
  });

  test('writes an ES module, with a table or with one entry point', async ({ box }) => {
    box.install('lib', { js: { 'core.js': 'exports.n = 1;' } });
    box.install('app', {
      requires: ['lib'],
      js: {
        'index.ts': `import { n } from 'lib/core'; export * from './sub/two'; export default n;
          export const at = import.meta.url.split('/').pop(), later = (name: string) => import(\`./sub/\${name}\`);`,
        'sub/two.js': 'export const two = 2;',
      },
    });
    const probe = async (flags, expression) => {
      await box.ok(`${command} -w --format esm --export-target out.mjs ${flags}`);
      const input = `import './lib.mjs'; import * as out from './out.mjs'; console.log(JSON.stringify(${expression}));`;
      const options = { cwd: box.work, input };
      return JSON.parse((await execa(process.execPath, ['--input-type=module'], options)).stdout);
    };
    await box.ok(`${command} --format esm --export-target lib.mjs lib`);
    expect(
      await probe(
        'app --sourcepath-method explicit',
        "[Object.keys(out), out.require('app/index').default, Object.keys(out.modules), out.default === __calmjs__]",
      ),
    ).toEqual([['default', 'modules', 'require'], 1, ['lib/core', 'app/index'], true]);
    expect((await box.ok('modules --artifact out.mjs')).stdout).toBe('app/index\n');
    box.edit({ 'app/sub/two.js': 'export const two = await 2;' });
    expect(
      await probe(
        'app --webpack-entry-point app/index --optimize-minimize',
        "[out, await out.later('two')]",
      ),
    ).toEqual([{ at: 'out.mjs', default: 1, two: 2 }, { two: 2 }]);
    expect(await probe('lib --webpack-entry-point lib/core', 'out')).toEqual({ default: { n: 1 } });
    box.edit({ 'lib/core.js': '\nwith (Math) exports.n = PI;' });
    await box.fails(`${command} -w --format esm lib`, ['lib/core.js:2', '--format umd']);
  });

  test("applies a loader rule to npm's files and to those in no exported folder", async ({
    box,
  }) => {
    box.npmPackage('word-loader', {
      'index.js': "module.exports = (text) => 'module.exports = ' + JSON.stringify(text);",
    });
    box.npmPackage('p', {
      'index.js': "module.exports = require('./b.word');",
      'a.word': 'a',
      'b.word': 'b',
    });
    box.install('app', {
      npm: { p: '1' },
      entryPoints: '[calmjs.module.webpackloader]\nword-loader = word[word]',
      js: {
        'index.js': `const all = require.context('./deep', false, /\\.(ts|word)$/);
          exports.text = require('p/a.word') + require('p') + require('./deep/c.word') + all('./d.ts').default + all('./c.word') + require.context('./more').keys()[0];`,
        'more/e.json': '1',
        'deep/c.word': 'c',
        'deep/d.ts': "export default 'd' as string;",
      },
    });
    await box.ok(`${command} app`);
    expect(await run(box, 'app.js', "(await load('app/index')).text")).toMatch(
      /^abcdc\.\/e(\.json)?$/,
    );
  });

  test('leaves an unresolved import to run time when told to', async ({ box }) => {
    box.install('app', { js: { 'index.js': "exports.n = require('elsewhere');" } });
    box.write({ 'first.js': 'var __calmjs__ = { modules: { elsewhere: 9 } };' });
    expect((await box.ok(`${command} app --skip-validate-imports`)).stderr).toContain('elsewhere');
    expect(await run(box, ['first.js', 'app.js'], '__calmjs__.modules')).toEqual({
      elsewhere: 9,
      'app/index': { n: 9 },
    });
  });

  test("runs real loaders under each distribution's own rules, and inlines url()", async ({
    box,
  }) => {
    const other = new Sandbox();
    for (const place of [box, other]) {
      installStyled(place);
      await place.ok(`${command} app --source-map${place === other ? ' --build-dir b' : ''}`);
    }
    for (const file of ['app.js', 'app.js.map']) {
      expect(other.read(file)).toBe(box.read(file));
      expect(box.read(file)).not.toMatch(/sable|shared[-_]/);
    }
    other.remove();
    const probe =
      "[(await load('app/index')).value, getComputedStyle(document.body).margin, getComputedStyle(document.body).backgroundImage]";
    expect(await executeInBrowser(box, {}, 'app.js', probe)).toEqual([
      ['LIB', [1], 'data:'],
      '1px 2px 8px 3px',
      `url("data:image/gif;base64,${PIXEL.toString('base64')}")`,
    ]);
    expect(readdirSync(box.work).filter((name) => name.endsWith('.gif'))).toEqual([]);

    box.edit({ 'app/look.css': 'a { background: url(gone.png) }' });
    await box.fails(`${command} -w app`, ['gone.png', 'app/look.css']);
    box.edit({ 'app/look.css': Buffer.from('a::after { content: "é" }', 'latin1') });
    await box.fails(`${command} -w app`, ['app/look.css:1', 'UTF-8']);
  });
});

test("a minimised part of d3 is no larger than webpack's production mode makes it", async ({
  box,
}) => {
  const code = `import { axisBottom, line, max, scaleLinear, select } from 'd3';
    export const half = scaleLinear().domain([0, max([1, 10])])(5);
    export const draw = (to, data) => select(to).call(axisBottom(scaleLinear())).append('path').attr('d', line()(data));`;
  box.useNpm('d3');
  box.install('app', { npm: { d3: '7' }, js: { 'index.js': code } });
  box.write({ 'peer.js': code });
  const output = {
    path: box.work,
    filename: 'peer.min.js',
    library: { name: 'peer', type: 'umd' },
  };
  await Promise.all([
    box.ok('webpack app --optimize-minimize'),
    promisify(webpack)({ mode: 'production', context: box.work, entry: './peer.js', output }),
  ]);
  expect(await execute(box, {}, 'app.js', "(await load('app/index')).half")).toBe(0.5);
  expect(box.read('app.js').length / box.read('peer.min.js').length).toBeLessThan(1.05);
});

test('stages copies in a kept build directory, but never over the sources', async ({ box }) => {
  box.install('app', { js: { 'index.js': 'exports.n = 1;' } });
  await box.ok('webpack app --build-dir stage');
  expect(box.read('stage/app/index.js')).toBe('exports.n = 1;');
  await box.fails(['rjs', '-w', 'app', '--build-dir', box.site], ['would write over']);
  await box.fails(
    ['webpack', '-w', 'app', '--export-target', `${box.site}/app/index.js`],
    ['own sources'],
  );
  expect(readFileSync(`${box.site}/app/index.js`, 'utf8')).toBe('exports.n = 1;');
  await box.fails('webpack app', ['already exists', '-w']);
});

test('picks registries, and lets the later package take a name', async ({ box }) => {
  box.install('lib', {
    js: { 'a.js': "exports.by = 'lib';", 'b.js': "exports.by = require('./a').by;" },
    meta: { 'calmjs_module_registry.txt': 'my.registry  calmjs.py.module' },
    entryPoints:
      '[calmjs.registry]\nmy.registry = calmjs.module:ModuleRegistry\n[my.registry]\nx = extra\n[calmjs.py.module]\nx = extra',
    files: { 'extra/e.js': '' },
  });
  box.install('app', {
    requires: ['lib'],
    js: { 'index.js': '', '.hidden.js': 'throw 1', 'sub/no.js': 'throw 1' },
  });
  const names = async (flags) => {
    await box.ok(`webpack -w app ${flags}`.trim());
    return execute(box, {}, 'app.js', 'Object.keys(__calmjs__.modules).sort()');
  };
  expect(await names('')).toEqual(['app/index', 'extra.e', 'extra/e', 'lib/a', 'lib/b']);
  expect(await names('--source-registry-method explicit')).toEqual(['app/index', 'lib/a', 'lib/b']);
  expect(await names('--source-registry my.registry')).toEqual(['extra/e']);
  await box.fails('webpack -w app --source-registry my.registri', ['Did you mean my.registry?']);
});

test('refuses extras that are absent or lead out of their folder', async ({ box }) => {
  box.write({ 'secret.js': '', 'vendor/v.js': 'exports.n = 1;' });
  const attempts = [
    [{ node_modules: { x: '../secret.js' } }, 'outside node_modules'],
    [{ node_modules: { x: box.path('secret.js') } }, 'outside node_modules'],
    [{ vendor: { '../x': 'v.js' } }, 'module name'],
    [{ node_modules: { x: 'x/x.js' } }, 'calmjs npm --install'],
    [{ '..': { x: 'work/secret.js' } }, 'outside the working directory'],
  ];
  const entryPoints = '[calmjs.extras_keys]\nvendor = enabled\n.. = enabled';
  for (const [extras, message] of attempts) {
    box.install('app', { js: {}, entryPoints, meta: { 'extras_calmjs.json': extras } });
    await box.fails('webpack app', [message, 'app']);
  }
  box.install('app', {
    js: {},
    entryPoints,
    meta: { 'extras_calmjs.json': { vendor: { x: 'v.js' } } },
  });
  await box.ok('webpack app');
  expect(await execute(box, {}, 'app.js', "await load('x')")).toEqual({ n: 1 });
});
