import { createRequire } from 'node:module';
import { execa } from 'execa';
import { expect } from 'vitest';
import { execute, executeInBrowser } from '../support/execute.js';
import { test } from '../support/sandbox.js';

const AMD = { isAmd: true };

test('the fixtures run under the real RequireJS in Chromium', async ({ box }) => {
  box.useFixtures();
  await box.ok('rjs example.app');
  const titles = `((await load('example/app/main')).showAgenda(document.body), [...document.querySelectorAll('h2')].map((h) => h.textContent))`;
  expect(await executeInBrowser(box, AMD, 'example.app.js', titles)).toEqual([
    'Sprint review',
    'Code freeze',
    'Release',
  ]);
});

test('build.js repeats the build with r.js alone, and config.js loads the staged files', async ({
  box,
}) => {
  box.npmPackage('dep', { 'index.js': 'exports.n = 1;' });
  box.install('app', {
    npm: { dep: '1' },
    js: {
      'a.js': "import { b } from './b'; export function a() { return b; }",
      'b.ts':
        "import { a } from './a'; import { n } from 'dep'; export const b = n?.valueOf() + typeof a;",
    },
  });
  await box.ok('rjs app --build-dir stage');
  await execa(
    process.execPath,
    [createRequire(import.meta.url).resolve('requirejs'), '-o', 'stage/build.js', 'out=again.js'],
    { cwd: box.work },
  );
  const probe = "(await load('app/a')).a()";
  expect(await execute(box, AMD, 'again.js', probe)).toBe('1function');
  expect(await executeInBrowser(box, AMD, 'stage/config.js', probe)).toBe('1function');
});

test("splits sources from npm modules, in the manual's spellings too", async ({ box }) => {
  box.npmPackage('one', { 'one.js': 'var One = 1;' });
  box.npmPackage('two', { 'index.js': 'module.exports = 2;' });
  box.install('app', {
    extras: { one: 'one/one.js' },
    npm: { two: '1' },
    js: { 'index.js': "require('one'); var exports = { n: One + require('two') };" },
  });
  await box.ok('rjs app --bundle-map-method empty --export-filename main.js');
  await box.ok('rjs app --source-map-method empty --export-filename deps.js');
  expect(await execute(box, AMD, ['deps.js', 'main.js'], "await load('app/index')")).toEqual({
    n: 3,
  });
  expect((await box.ok('modules --artifact main.js')).stdout).toBe('app/index\n');
  expect((await box.ok('modules --artifact deps.js')).stdout).toBe('one\ntwo\n');
});

test('--empty leaves what is missing to another artifact', async ({ box }) => {
  box.install('app', { js: { 'index.js': "exports.n = require('elsewhere');" } });
  box.write({ 'other.js': "define('elsewhere', [], function () { return 9; });" });
  await box.fails('rjs app', ['elsewhere']);
  await box.ok('rjs -e app');
  expect(await execute(box, AMD, ['other.js', 'app.js'], "await load('app/index')")).toEqual({
    n: 9,
  });
});

test('indents wrapped sources unless told not to', async ({ box }) => {
  box.install('app', { js: { 'index.js': 'exports.f = function () {\nreturn 1;\n};' } });
  const source = "String((await load('app/index')).f)";
  await box.ok('rjs app');
  expect(await execute(box, AMD, 'app.js', source)).toBe('function () {\n    return 1;\n    }');
  await box.ok('rjs -w app --transpile-no-indent');
  expect(await execute(box, AMD, 'app.js', source)).toBe('function () {\nreturn 1;\n}');
});

test('runs real RequireJS loader plugins', async ({ box }) => {
  box.useNpm('require-css');
  box.install('app', {
    entryPoints: '[calmjs.module.loader]\ncss = css[css]\nstyle!css = css[css]',
    js: {
      'look.css': 'body { margin-top: 7px }',
      'upper.js': 'define({ load: function (name, require, done) { done(name.toUpperCase()); } });',
      'index.js': "define(['css!./look', 'app/upper!word'], function (_, word) { return word; });",
    },
  });
  expect((await box.ok('rjs app')).stderr).toMatch(/style!css!app\/look.css .* left out/);
  const probe = "[await load('app/index'), getComputedStyle(document.body).marginTop]";
  expect(await executeInBrowser(box, AMD, 'app.js', probe)).toEqual(['WORD', '7px']);
});

test('says what AMD cannot express', async ({ box }) => {
  box.install('app', { js: { 'index.js': 'export {};\nawait 1;' } });
  await box.fails('rjs app', ['app/index.js:2', 'top-level await']);
  box.install('app', { js: { 'index.js': '\nexports.get = (name) => require(name);' } });
  expect((await box.ok('rjs app')).stderr).toMatch(/app\/index\.js:2: .* loaded already/);
});

test('passes on the newest syntax as it is, in a loader plugin too', async ({ box }) => {
  const method = 'tag() { return this.#n ?? /[\\p{L}--a]/v.flags + 1n; }';
  box.install('app', {
    js: {
      'upper.js':
        "import { A } from './a'; export const load = (name, _, done) => done(name?.toUpperCase() + typeof A);",
      'a.js': 'export class A { static #all = []; static { A.#all.push(1); } }',
      'b.js': `export class B { #n; ${method} }`,
      'index.js':
        "define(['./b', 'app/upper!word'], ({ B }, word) => [word, new B().tag(), String(B.prototype.tag)]);",
    },
  });
  await box.ok('rjs app');
  expect(await execute(box, AMD, 'app.js', "await load('app/index')")).toEqual([
    'WORDfunction',
    'v1',
    method,
  ]);
});

test('keeps what the loader offers: configuration, a map, and its way through a cycle', async ({
  box,
}) => {
  box.install('app', {
    js: {
      'set.js': 'exports.n = module.config().n;',
      'real.js': 'exports.n = 0;',
      'fake.js': 'exports.n = 2;',
      'amd.js':
        "define(['app/index'], function (index) { return function () { return index.three; }; });",
      'index.js': `var real = require('app/real'); exports.three = 3;
        exports.all = function () { return [require('app/set').n, real.n, require('app/amd')()]; };`,
    },
  });
  box.write({
    'config.js':
      "requirejs.config({ config: { 'app/set': { n: 1 } }, map: { 'app/index': { 'app/real': 'app/fake' } } });",
  });
  await box.ok('rjs app');
  expect(
    await execute(box, AMD, ['config.js', 'app.js'], "(await load('app/index')).all()"),
  ).toEqual([1, 2, 3]);
});

test("a registry plugin gets its entry point's attribute", async ({ box }) => {
  box.write({
    'molds.mjs': `export default { name: 'molds', setup: (api) => api.addRegistry({ name: 'molds', kind: 'module',
      list: ({ key, attribute }) => [{ name: key + '/index', file: attribute + '/index.js' }] }) };`,
  });
  box.install('app', {
    js: { 'parts/index.js': 'exports.n = 1;' },
    entryPoints: '[molds]\ntable = app:parts',
  });
  await box.ok('rjs app --plugin molds.mjs --source-registry molds');
  expect(await execute(box, AMD, 'app.js', "await load('table/index')")).toEqual({ n: 1 });
});
