import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { build, CalmjsError, flattenManifest, openEnvironment, resolveGraph } from '@calmjs/core';
import { rjs } from '@calmjs/toolchain-rjs';
import { expect } from 'vitest';
import { execute } from '../support/execute.js';
import { test } from '../support/sandbox.js';

const CONCAT = `import { readFileSync } from 'node:fs';
export default { name: 'concat', setup(api) {
  api.addToolchain({
    name: 'concat', description: 'Join the sources', family: 'script', extension: '.txt',
    options: { joinWith: { type: 'string', short: 'j', default: '+', description: 'Between them' } },
    engine: () => ['cat', '1'],
    start: () => ({ link: ({ sources, options, buildDir }) => ({
      code: sources.map(({ name }) => readFileSync(buildDir + '/' + name + '.js', 'utf8')).join(options.joinWith),
    }) }),
  });
  api.addBuilder({ claims: 'tools.build:joined', toolchain: 'concat', options: { joinWith: '|' } });
} };`;

const HOOKS = [
  'beforeCollect',
  'afterCollect',
  'beforeStage',
  'afterStage',
  'beforeLink',
  'afterLink',
  'beforePublish',
  'afterPublish',
  'success',
  'cleanup',
];

const TRACER = `export default { name: 'tracer', setup(api) {
  api.addAdvice({ claims: 'tools.spec:advise', ...Object.fromEntries(${JSON.stringify(HOOKS)}.map((hook) => [hook, (context, value) => {
    console.log(hook);
    if (context.extras.includes(hook.toLowerCase())) context.abort('asked to');
    if (context.extras.includes('crash')) null.x;
    if (hook === 'afterLink') return { ...value, code: value.code + 'var extras = ' + JSON.stringify(context.extras) };
  }])) });
} };`;

const shipping = (code, entryPoints = '') => ({
  js: { 'plugin.mjs': code },
  entryPoints: `[calmjs.plugins]\np = tools:plugin\n${entryPoints}`,
});

test('a plugin adds a toolchain with its command, and a builder', async ({ box }) => {
  box.install('aaa', {
    entryPoints: '[calmjs.plugins]\np = aaa:plugin',
    files: { 'aaa/plugin.mjs': 'throw new Error("a stranger")' },
  });
  const info = box.install('app', {
    js: { 'a.js': 'A', 'b.js': 'B' },
    entryPoints: '[calmjs.artifacts]\nall.txt = tools.build:joined',
  });
  box.write({ 'concat.mjs': CONCAT });
  await box.ok('--plugin concat.mjs concat app');
  expect(box.read('app.txt')).toBe('A+B');

  box.install('tools', shipping(CONCAT));
  await box.ok('concat -w -j , app');
  expect(box.read('app.txt')).toBe('A,B');
  expect((await box.ok('concat --help')).stdout).toContain('--join-with');
  // Installed is not enough for a builder: the plugin has to be in the graph.
  await box.fails('artifact build app', ['tools.build:joined']);
  await box.ok('artifact build app --plugin concat.mjs');
  expect(box.read(`${info}/calmjs_artifacts/all.txt`)).toBe('A|B');
  box.write({ 'concat.mjs': `${CONCAT}// changed` });
  await box.fails('artifact verify app --plugin concat.mjs', ['concat.mjs) changed']);
  expect(await box.view('modules --json tools')).toEqual([]);
});

const SPRITES = `export default { name: 'sprites', setup(api) {
  api.addToolchain({
    name: 'sprites', description: 'One file for each source', family: 'script', extension: '.txt',
    engine: () => ['sprites', '1'],
    start: () => ({ link: (build) => ({
      code: 'index',
      files: build.sources.map(({ file }) => ({ name: build.readText(file), content: Uint8Array.of(0, 255) })),
    }) }),
  });
  api.addAdvice({ afterLink: (_, output) => ({ ...output, files: [...output.files, { name: 'note.txt', content: 'é' }] }) });
  api.addBuilder({ claims: 'tools.build:sprites', toolchain: 'sprites' });
} };`;

test('an output carries further files through advice, publishing, provenance and freshness', async ({
  box,
}) => {
  const install = (name) =>
    box.install('app', {
      js: { 'a.js': name },
      requires: ['tools'],
      entryPoints: '[calmjs.artifacts]\nall.txt = tools.build:sprites',
    });
  box.install('tools', {
    files: { 'tools/plugin.mjs': SPRITES },
    entryPoints: '[calmjs.plugins]\np = tools:plugin',
  });
  const info = install('parts/a.bin');
  box.write({ 'note.txt': 'mine' });
  await box.fails('sprites app', ['note.txt already exists']);
  expect([box.has('app.txt'), box.has('parts')]).toEqual([false, false]);
  await box.ok('sprites app -w');
  expect([
    box.read('app.txt'),
    box.read('note.txt'),
    [...readFileSync(box.path('parts/a.bin'))],
  ]).toEqual(['index', 'é', [0, 255]]);

  const stored = `${info}/calmjs_artifacts`;
  await box.ok('artifact build app');
  expect(box.json(`${stored}.json`).calmjs_artifacts['all.txt'].files).toEqual({
    'note.txt': expect.objectContaining({ size: 2 }),
    'parts/a.bin': expect.objectContaining({
      sha256: createHash('sha256').update(Uint8Array.of(0, 255)).digest('hex'),
    }),
  });
  await box.ok('artifact verify app');
  box.write({ [`../${path.relative(box.root, stored)}/parts/a.bin`]: 'other' });
  await box.fails('artifact verify app', ['parts/a.bin was altered']);
  install('b.bin');
  await box.ok('artifact build app');
  expect([box.has(`${stored}/parts/a.bin`), box.has(`${stored}/b.bin`)]).toEqual([false, true]);

  install('../out.bin');
  await box.fails('sprites app -w', ['../out.bin leads out']);
  expect(box.has('../out.bin')).toBe(false);
});

test('advice runs around each step, gets its extras, and can abort', async ({ box }) => {
  box.install(
    'tools',
    shipping(
      TRACER,
      '[calmjs.toolchain.advice]\ncalmjs.rjs.toolchain:RJSToolchain = tools.spec:advise',
    ),
  );
  box.install('app', {
    js: { 'a.js': '' },
    requires: ['tools'],
    entryPoints: '[calmjs.toolchain.advice.apply]\nx = tools[auto]',
  });
  box.install('top', { requires: ['app'] });
  const extras = () => execute(box, { isAmd: true }, 'app.js', 'extras');
  expect((await box.ok('rjs app')).stdout.trim().split('\n')).toEqual(HOOKS);
  expect(await extras()).toEqual(['auto']);
  await box.ok('rjs -w app --optional-advice tools[a,b],calmjs.rjs');
  expect(await extras()).toEqual(['a', 'b']);
  expect((await box.ok('rjs top')).stdout + (await box.ok('webpack top -w')).stdout).toBe('');

  const { stdout } = await box.fails('rjs -w app --optional-advice tools[beforepublish]', [
    'tracer stopped the build: asked to',
  ]);
  expect(stdout.trim().split('\n').slice(-2)).toEqual(['beforePublish', 'cleanup']);
  await box.fails('rjs -w app --optional-advice tools[crash]', [
    'tools/plugin.mjs',
    'beforeCollect',
  ]);
  expect(await extras()).toEqual(['a', 'b']);
});

test.for([
  ['afterLink', 'value.code'],
  ['afterLink', '({ code: 1 })'],
  ['afterCollect', 'value.length'],
  ['afterCollect', 'value.map(({ name }) => name)'],
])('refuses advice whose %s returns %s', async ([hook, result], { box }) => {
  box.install('app', { js: { 'index.js': '' } });
  box.write({
    'odd.mjs': `export default { name: 'odd', setup(api) {
      api.addAdvice({ ${hook}: (context, value) => ${result} });
      api.addAdvice({ afterLink: (context, output) => ({ code: output.code + ';' }) });
    } };`,
  });
  await box.fails('rjs app --plugin odd.mjs', ['odd.mjs', hook, 'has to return']);
  expect(box.has('app.js')).toBe(false);
});

test('an unclaimed Python object is an error when needed, and a warning as automatic advice', async ({
  box,
}) => {
  box.install('tools', {
    entryPoints:
      '[calmjs.toolchain.advice]\ncalmjs.toolchain:Toolchain = tools.spec:advise\n[calmjs.registry]\nmine = tools.reg:Mine',
  });
  box.install('app', {
    js: { 'a.js': '' },
    requires: ['tools'],
    entryPoints: '[calmjs.toolchain.advice.apply]\nx = tools',
  });
  expect((await box.ok('rjs app')).stderr).toMatch(/warning: .*tools\.spec:advise/);
  await box.fails('rjs -w app --optional-advice tools', ['tools.spec:advise', 'plugin']);
  await box.fails('rjs -w app --source-registry mine', [
    'tools.reg:Mine',
    'plugin',
    'with --source-registry',
  ]);
  for (const [code, word] of [
    ['export default 1', 'does not export a plugin'],
    ['=', 'loading'],
    ["export default { name: 'x', setup: (api) => api.addBuilder({}) }", 'claims'],
  ]) {
    box.write({ 'bad.mjs': code });
    await box.fails('rjs -w app --plugin bad.mjs', ['bad.mjs', word]);
  }
});

test('the library opens, resolves, flattens and builds', async ({ box }) => {
  box.install('app', { js: { 'index.js': 'exports.n = 1;' }, npm: { a: '1' } });
  const environment = await openEnvironment({ python: box.python });
  const graph = await resolveGraph(environment, ['app']);
  expect(flattenManifest(graph).dependencies).toEqual({ a: '1' });
  const options = { toolchain: 'rjs', plugins: [rjs], workingDir: box.work };
  const { target } = await build(graph, options);
  expect(await execute(box, { isAmd: true }, target, "await load('app/index')")).toEqual({ n: 1 });
  await expect(
    build(graph, { ...options, overwrite: true, options: { emty: true } }),
  ).rejects.toThrow(CalmjsError);
  environment.close();
});
