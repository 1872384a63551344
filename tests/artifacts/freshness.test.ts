import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { openEnvironment, resolveGraph } from '@calmjs/core';
import { buildArtifact, createAssessor, declaredArtifacts } from '@calmjs/core/internal/artifact';
import { openSession } from '@calmjs/core/internal/build';
import { openContext } from '@calmjs/core/internal/plugin';
import { environmentOf } from '@calmjs/core/internal/python';
import { rjs } from '@calmjs/toolchain-rjs';
import { scss } from '@calmjs/toolchain-sass';
import { webpack } from '@calmjs/toolchain-webpack';
import fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { Sandbox, test, writeTree } from '../support/sandbox.js';

const BUILDERS = {
  webpack: 'calmjs.webpack.artifact:complete_webpack',
  rjs: 'calmjs.rjs.artifact:complete_rjs',
  scss: 'calmjs.sassy.artifact:complete_css',
};
const declaring = (...names) =>
  `[calmjs.artifacts]\n${names.map((name) => `${name} = ${BUILDERS[name]}\n`).join('')}`;

function link(target, place) {
  rmSync(place, { recursive: true, force: true });
  mkdirSync(path.dirname(place), { recursive: true });
  symlinkSync(path.relative(path.dirname(place), target), place);
}

/** A package with plain, nested and pnpm-linked npm packages, for scripts and for styles. */
function installProject(box, ...builders) {
  const both = (label, needs = '') => ({
    'index.js': `module.exports = ['${label}'${needs && `, require('${needs}')`}];`,
    '_index.scss': `${needs && `@use "${needs}";`} a { from: "${label}" }`,
  });
  box.npmPackage('a', both('a', 'b'), { dependencies: { b: '1' } });
  box.npmPackage('b', {
    ...both('b'),
    'other.js': 'module.exports = 0;',
    'other.scss': 'a{top:0}',
  });
  for (const version of [1, 2]) {
    const store = (name) => `.pnpm/${name}@${version}/node_modules`;
    box.npmPackage(`${store('p')}/p`, both('p', 'q'), { name: 'p', dependencies: { q: '*' } });
    box.npmPackage(`${store('q')}/q`, both(`q${version}`), { name: 'q' });
    link(box.path(`node_modules/${store('q')}/q`), box.path(`node_modules/${store('p')}/q`));
  }
  link(box.path('node_modules/.pnpm/p@1/node_modules/p'), box.path('node_modules/p'));
  box.install('lib', { js: { 'one.js': 'exports.n = 1;' }, scss: { '_one.scss': 'a{top:1px}' } });
  return box.install('app', {
    requires: ['lib'],
    npm: { a: '1', b: '1', p: '1', late: '1' },
    js: {
      'main.js': `exports.v = [require('a'), require('p'), require('lib/one'), require('./sub/x'), require('./sub/y')];
        try { exports.late = require('late'); } catch {}
        exports.word = (name) => import('./words/' + name + '.js');`,
      'words/en.js': 'exports.en = 1;',
      'sub/x.ts': 'export const x = 1;',
      'sub/y/index.js': 'exports.y = 1;',
      'sub/y/other.js': 'exports.y = 2;',
    },
    scss: {
      'index.scss': '@use "sub/s"; @use "lib/one"; @use "p"; @import "late/all.css";',
      'sub/_s.scss': '@use "a"; @use "t";',
      'sub/t/_index.scss': 'a{top:2px}',
    },
    entryPoints: declaring(...builders),
  });
}

/** Paths under site-packages (S), the working directory (W) and its node_modules (N). */
const PLACES = {
  script: `S/app/sub/x.js S/app/sub/x.ts S/app/sub/y.js S/app/sub/y.json S/app/sub/y/index.js S/app/new.js S/app/words/de.js
    S/lib/one.js S/lib/one.mjs S/app/sub/unused.js N/a/node_modules/b/index.js N/b.js N/b/index.js N/late/index.js
    N/.pnpm/q@1/node_modules/q/index.js N/.pnpm/q@2/node_modules/q/index.js N/unused/index.js`,
  style: `S/app/sub/_a.scss S/app/sub/a/index.sass S/app/sub/t.css S/app/sub/_t.scss S/app/sub/s.scss S/app/p.scss
    S/app/lib/_one.scss S/lib/_one.scss S/app/sub/unused.scss N/a/node_modules/b/_index.scss N/a/_b.scss N/b.scss
    N/b/_index.scss N/late/all.css N/.pnpm/q@1/node_modules/q/_index.scss N/unused/_index.scss`,
};
const MANIFESTS = {
  'N/b/package.json': [
    { main: 'other.js', sass: 'other.scss' },
    { exports: { sass: './other.scss', default: './other.js' } },
    { browser: { './index.js': false } },
    { type: 'module' },
  ],
  'S/app/sub/y/package.json': [{ main: 'other.js' }, { description: 'none' }],
  'S/app/package.json': [{ browser: { './sub/x.ts': false } }, { type: 'module' }],
  'S/package.json': [{ browser: { './app/sub/x.ts': false } }, { type: 'module' }],
  'W/package.json': [{ browser: { a: 'b' } }, { type: 'module' }],
  'S/app-1.0.dist-info/extras_calmjs.json': [{ node_modules: { b: 'b/other.js' } }],
  'S/app-1.0.dist-info/extras_calmjs_scss.json': [{ node_modules: { a: 'b/other.scss' } }],
};
const LINKS = [1, 2].flatMap((version) => [
  ['N/p', `N/.pnpm/p@${version}/node_modules/p`],
  ['N/.pnpm/p@1/node_modules/q', `N/.pnpm/q@${version}/node_modules/q`],
]);

function contentOf(place, mark) {
  if (place.endsWith('.json')) return `{"mark": ${mark}}`;
  if (place.endsWith('.sass')) return `a\n  mark: ${mark}`;
  return place.endsWith('css') ? `a { mark: ${mark} }` : `export const mark = ${mark};`;
}

/** Three seeded rounds over all the edits. Each toggles a path, so it adds or removes. */
function editsFor(family, seed) {
  const edits = [
    ...PLACES[family].split(/\s+/).map((place) => ({ place })),
    ...Object.entries(MANIFESTS).flatMap(([place, all]) => all.map((json) => ({ place, json }))),
    ...LINKS.map(([place, target]) => ({ place, target })),
  ];
  const round = fc.shuffledSubarray(edits, { minLength: edits.length });
  return fc.sample(round, { seed, numRuns: 3 }).flat();
}

test.for([
  ['webpack', 'script', 1],
  ['rjs', 'script', 2],
  ['scss', 'style', 3],
])(
  '%s: an artifact is stale whenever a forced build gives other bytes',
  async ([name, family, seed], { box }) => {
    const info = installProject(box, name);
    const { interpreter } = await openEnvironment({ python: box.venv });
    const at = (place) =>
      place.replace(
        /^./,
        (root) => ({ S: box.site, W: box.work, N: box.path('node_modules') })[root],
      );

    async function assessAndForce() {
      const graph = await resolveGraph(await environmentOf(interpreter), ['app']);
      const context = await openContext(graph, {
        plugins: [webpack, rjs, scss],
        workingDir: box.work,
      });
      const [artifact] = declaredArtifacts(graph.named[0].distribution);
      const assessment = await createAssessor(context)(artifact);
      const session = openSession();
      const bytes = await buildArtifact(artifact, assessment, session).then(
        () => box.read(`${info}/calmjs_artifacts/${name}`),
        (error) => (error.code === 'ERR_CALMJS' ? undefined : Promise.reject(error)),
      );
      await session.close();
      const after = bytes === undefined ? [] : (await createAssessor(context)(artifact)).reasons;
      expect(after).toEqual([]);
      return { isFresh: assessment.reasons.length === 0, bytes };
    }

    let { bytes: last } = await assessAndForce();
    const seen = { fresh: 0, changed: 0 };
    for (const [step, edit] of editsFor(family, seed).entries()) {
      const file = at(edit.place);
      const before = !edit.target && existsSync(file) ? readFileSync(file) : undefined;
      if (edit.target) link(at(edit.target), file);
      else if (before && step % 3 > 0) rmSync(file);
      else writeTree('/', { [file]: edit.json ?? contentOf(file, step) });
      const { isFresh, bytes } = await assessAndForce();
      expect(isFresh && bytes !== last, `step ${step}: ${JSON.stringify(edit)}`).toBe(false);
      seen.fresh += Number(isFresh);
      seen.changed += Number(bytes !== last);
      // An edit that breaks the build is taken back.
      if (bytes !== undefined) last = bytes;
      else if (before) writeFileSync(file, before);
      else rmSync(file);
    }
    expect(seen.fresh).toBeGreaterThan(10);
    expect(seen.changed).toBeGreaterThan(10);
  },
);

test('a record is the same, and holds, wherever the environment lies', async ({ box }) => {
  const other = new Sandbox();
  onTestFinished(other.remove);
  const [info, otherInfo] = [box, other].map((item) =>
    installProject(item, 'webpack', 'rjs', 'scss'),
  );
  // There the sources are in a project with a manifest of its own, and node_modules lies deeper.
  other.write({ 'package.json': { name: 'project', main: 'x.js', type: 'module' } });
  other.edit({ 'project.pth': other.path('src') });
  mkdirSync(other.path('src'));
  mkdirSync(other.path('a/b'), { recursive: true });
  for (const name of ['app', 'app-1.0.dist-info'])
    renameSync(`${other.site}/${name}`, other.path(`src/${name}`));
  renameSync(other.path('node_modules'), other.path('a/b/node_modules'));
  await box.ok('artifact build app');
  await other.ok('artifact build app --working-dir a/b');
  const moved = other.path(`src/${path.basename(otherInfo)}`);
  expect(box.json(`${moved}/calmjs_artifacts.json`)).toEqual(
    box.json(`${info}/calmjs_artifacts.json`),
  );
  cpSync(moved, info, { recursive: true });
  await box.ok('artifact verify app');
});

test("follows a context's folder, a loader's code and a plugin's imports", async ({ box }) => {
  box.npmPackage(
    'word-loader',
    { 'index.js': "module.exports = () => require('helper');" },
    { dependencies: { helper: '1' } },
  );
  box.npmPackage('helper', { 'index.js': "module.exports = 'exports.n = 1;';" });
  box.install('app', {
    npm: { 'word-loader': '1' },
    js: {
      'main.js': "exports.all = require.context('./words', true, /js$/); require('word!./a.txt');",
      'words/en.js': '',
      'a.txt': '',
      'look.js': "require('./look/a.css');",
      'look/a.css': 'a { b: url(pin.svg) }',
      'look/pin.svg': '<svg/>',
      'tools/plugin.mjs': "import './helper.mjs'; export default { name: 'p', setup() {} };",
      'tools/helper.mjs': '',
    },
    entryPoints: `${declaring('webpack')}[calmjs.plugins]\np = app.tools:plugin`,
  });
  await box.ok('artifact build app');
  box.edit({ 'app/words/__pycache__/a.pyc': '', 'app/notes.txt': '' });
  await box.ok('artifact verify app');
  box.edit({
    'app/words/deep/de.js': '',
    'app/look/pin.svg': '<svg />',
    'app/tools/helper.mjs': '// other',
  });
  box.npmPackage(
    'word-loader',
    { 'index.js': "module.exports = () => '';" },
    { dependencies: { helper: '1' } },
  );
  box.npmPackage('helper', {}, { version: '1.0.1' });
  await box.fails('artifact verify app', [
    'folder app/words changed',
    'app/look/pin.svg changed',
    'helper.mjs changed',
    'word-loader/index.js changed',
    'helper/package.json changed',
  ]);
});

test('an edit during the build leaves the artifact stale', async ({ box }) => {
  installProject(box, 'rjs');
  box.write({
    'edit.mjs': `import { writeFileSync } from 'node:fs';
      export default { name: 'edit', setup: (api) => api.addAdvice({
        afterLink: () => writeFileSync('node_modules/b/index.js', 'module.exports = 2;') }) };`,
  });
  await box.ok('artifact build --plugin edit.mjs app');
  await box.fails('artifact verify --plugin edit.mjs app', ['node_modules/b/index.js changed']);
});

test("replaces an installer's links, and leaves its cache as it is", async ({ box }) => {
  const info = installProject(box, 'rjs');
  writeTree(info, { RECORD: 'app/main.js,,\n' });
  await box.ok('artifact build app');
  // As uv's symlink mode installs a wheel.
  const files = ['RECORD', 'calmjs_artifacts.json', 'calmjs_artifacts/rjs'].map(
    (name) => `${info}/${name}`,
  );
  const cached = (file) => file.replace(box.site, `${box.root}/cache`);
  cpSync(box.site, cached(box.site), { recursive: true });
  const sources = ['main.js', 'sub/x.ts', 'sub/y/index.js'].map(
    (name) => `${box.site}/app/${name}`,
  );
  for (const file of [...files, ...sources]) link(cached(file), file);
  await box.ok('artifact verify app');
  const before = files.map(box.read);
  box.edit({ 'lib/one.js': 'exports.n = 2;' });
  await box.ok('artifact build app');
  await box.ok('artifact verify app');
  expect(files.map(cached).map(box.read)).toEqual(before);
  expect(files.filter((file) => lstatSync(file).isSymbolicLink())).toEqual([]);
});

test('a record from before resolution was noted opens, and is stale', async ({ box }) => {
  const info = installProject(box, 'scss');
  await box.ok('artifact build app');
  const record = box.json(`${info}/calmjs_artifacts.json`);
  delete record.calmjs_artifacts.scss.inputs['tool:record'];
  writeTree(info, { 'calmjs_artifacts.json': record });
  await box.fails('artifact verify app', ['earlier calmjs']);
});

test("an artifact's declared options apply, and count", async ({ box }) => {
  const info = installProject(box, 'scss');
  const declare = (scss) => writeTree(info, { 'calmjs_artifact_options.json': { scss } });
  await box.ok('artifact build app');
  declare({ style: 'compressed', entry_point_name: 'index' });
  await box.fails('artifact verify app', ['option style changed']);
  await box.ok('artifact build app');
  expect(box.read(`${info}/calmjs_artifacts/scss`)).toContain('a{top:1px}');
  declare({ style: 1 });
  await box.fails('artifact build app', ['calmjs_artifact_options.json', 'a string']);
  declare({ stile: 'compressed' });
  await box.fails('artifact build app', ['no option stile']);
});
