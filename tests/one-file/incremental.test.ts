import { rmSync } from 'node:fs';
import { openEnvironment, resolveGraph } from '@calmjs/core';
import { exportRequest, openSession, runOnce } from '@calmjs/core/internal/build';
import { openContext } from '@calmjs/core/internal/plugin';
import { rjs } from '@calmjs/toolchain-rjs';
import { webpack } from '@calmjs/toolchain-webpack';
import fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { test } from '../support/sandbox.js';

const FILES = ['a.js', 'b.js', 'b.ts', 'c.mjs', 'sub/d.js', 'sub/e.ts'];
const REQUESTS = ['app/a', 'app/b', 'app/c', 'app/sub/d', 'dual', 'stray', 'text!app/note.txt'];

const SYNTAXES = {
  commonjs: (names, step) =>
    `${names.map((name) => `require('${name}');`).join('')}exports.step = ${step};`,
  amd: (names, step) => `define(${JSON.stringify(names)}, function () { return ${step}; });`,
  esm: (names, step) =>
    `${names.map((name) => `export * from '${name}';`).join('')}export const n${step % 3} = ${step};`,
  defaults: (names, step) =>
    `${names.map((name, at) => `import * as m${at} from '${name}'; self.seen = m${at};`).join('')}export default ${step};`,
  lazy: (names, step) =>
    `export default () => [${step}, ${names.map((name) => `import('${name}')`)}];`,
};

const edit = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      file: fc.constantFrom(...FILES),
      imports: fc.subarray(REQUESTS, { maxLength: 2 }),
      syntax: fc.constantFrom(...Object.keys(SYNTAXES)),
    }),
  },
  fc.record({ file: fc.constantFrom(...FILES), removed: fc.constant(true) }),
  fc.record({ file: fc.constantFrom(...FILES), text: fc.constant('let = = ;') }),
  fc.record({ file: fc.constant('note.txt'), text: fc.stringMatching(/^[a-z]{3}$/) }),
  fc.record({ npm: fc.constantFrom('one.js', 'two.js') }),
);

function apply(box, step, { file, imports = [], syntax = 'esm', removed, text, npm }) {
  if (npm) {
    const files = { [npm]: `module.exports = ${step};`, 'esm.mjs': `export default ${step};` };
    return box.npmPackage('dual', files, { exports: { import: './esm.mjs', require: `./${npm}` } });
  }
  if (removed) return rmSync(`${box.site}/app/${file}`, { force: true });
  const inside = file.startsWith('sub/') ? '../sub/' : './sub/';
  const names = imports.map((name) => name.replace('app/sub/', inside));
  box.edit({ [`app/${file}`]: text ?? SYNTAXES[syntax](names, step) });
}

/** Builds the app again and again, both on one session as `--watch` does and from cold. */
async function rebuilder(box, request) {
  const environment = await openEnvironment({ python: box.python });
  const graph = await resolveGraph(environment, ['app']);
  const session = openSession({ watching: true });
  onTestFinished(() => session.close());

  async function outcome(run) {
    const warnings = new Set();
    const log = { verbose: false, info() {}, warn: (text) => warnings.add(text) };
    const context = await openContext(graph, {
      plugins: [webpack, rjs],
      workingDir: box.work,
      log,
    });
    try {
      const { inputs } = await run(
        context,
        exportRequest(context, { ...request, overwrite: true }),
      );
      const written = ['app.js', 'app.js.map'].filter(box.has).map(box.read);
      return { written, inputs: inputs.toSorted(), warnings };
    } catch (error) {
      return { error: error.name };
    }
  }
  return async () => {
    const warm = await outcome(session.run);
    expect(warm).toEqual(await outcome(runOnce));
    return warm;
  };
}

const RSPACK = { toolchain: 'webpack', options: { engine: 'rspack' } };

test.for([
  ['webpack', { toolchain: 'webpack' }],
  ['Rspack', RSPACK],
  ['Rspack with a source map', { ...RSPACK, sourceMap: true }],
  ['r.js', { toolchain: 'rjs' }],
])('after any edits, a rebuild by %s equals a cold build', async ([, request], { box }) => {
  box.install('app', {
    js: { 'index.js': "require('./sub/e');", 'note.txt': '' },
    npm: { dual: '*' },
    entryPoints: '[calmjs.module.loader]\ntext = text[txt]',
  });
  box.npmPackage('stray', { 'index.js': "module.exports = require('./package.json').name;" });
  apply(box, 0, { npm: 'one.js' });
  const mend = (file) => apply(box, 0, { file });
  FILES.forEach(mend);
  const rebuild = await rebuilder(box, request);
  const errors = [];
  for (const [step, change] of fc.sample(edit, { seed: 8, numRuns: 40 }).entries()) {
    apply(box, step, change);
    const { error } = await rebuild();
    if (error === undefined) continue;
    errors.push(error);
    mend(change.file);
    expect(await rebuild()).toHaveProperty('written');
  }
  expect(new Set(errors)).toEqual(new Set(['CalmjsError']));
});

test.for([
  ['a loader', "require('style!css!./sub/a.css');", 'sub/b.css', 'b { top: 1px }'],
  ['a context', "require.context('./sub', false, /js$/);", 'sub/new.js', 'exports.n = 1;'],
])('Rspack rebuilds what %s reads by itself', async ([, code, file, text], { box }) => {
  box.install('app', {
    js: { 'index.js': '', 'sub/a.css': '@import "./b.css";', 'sub/b.css': '' },
  });
  box.useNpm('style-loader', 'css-loader');
  const rebuild = await rebuilder(box, RSPACK);
  await rebuild();
  box.edit({ 'app/index.js': code });
  await rebuild();
  box.edit({ [`app/${file}`]: text });
  expect((await rebuild()).inputs).toContain(`${box.site}/app/${file}`);
});
