import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { ROOT, test } from '../support/sandbox.js';

function installRivals(box, one, two, app = {}) {
  box.install('one', { npm: { x: one } });
  box.install('mid', { requires: ['one'] });
  box.install('two', { npm: { x: two } });
  box.install('app', { requires: ['mid', 'two'], npm: app });
}

test('warns of a conflict with both chains and the line that settles it', async ({ box }) => {
  installRivals(box, '^1.0.0', '^2.0.0');
  const { stdout, stderr } = await box.ok('npm app');
  expect(JSON.parse(stdout).dependencies).toEqual({ x: '^2.0.0' });
  for (const part of [
    'app -> mid -> one asks for ^1.0.0',
    'app -> two asks for ^2.0.0 (chosen)',
    '"x": "^2.0.0"',
    'package_json of app',
  ]) {
    expect(stderr).toContain(part);
  }
  expect((await box.fails('npm --strict --init app', ['conflict over x'])).stdout).toBe('');
  expect(box.has('package.json')).toBe(false);
  await box.fails('webpack --strict app', ['conflict over x']);
});

test('a common dependant settles it, and that shows under -v', async ({ box }) => {
  for (const x of ['^3.0.0', null]) {
    installRivals(box, '^1.0.0', '^2.0.0', { x });
    expect((await box.ok('npm --strict app')).stderr).toBe('');
    expect((await box.ok('-v npm app')).stderr).toContain(
      `app ${x ? 'overrides' : 'removes'} x ^1.0.0 of one`,
    );
  }
});

test('ranges conflict by their versions, and all else by its text', async ({ box }) => {
  for (const [one, two, conflicts] of [
    ['^1.2.0', '<1.5', false],
    ['latest', 'latest', false],
    ['latest', '*', true],
    ['npm:y@1', 'npm:y@^1', false],
    ['npm:y@1', 'npm:z@1', true],
    ['file:a', 'file:b', true],
  ]) {
    installRivals(box, one, two);
    expect((await box.ok('npm app')).stderr.includes('conflict'), `${one} and ${two}`).toBe(
      conflicts,
    );
  }
});

test('ranges conflict across sections too', async ({ box }) => {
  installRivals(box, '^1', '^2');
  box.install('two', { meta: { 'package.json': { devDependencies: { x: '^2' } } } });
  await box.fails('npm --strict app', ['^1 in dependencies', '^2 in devDependencies']);
});

test('why, graph and modules explain the fixtures', async ({ box }) => {
  box.useFixtures();
  box.install('skin', {
    requires: ['example.app'],
    entryPoints: '[calmjs.module]\nx = example.widgets',
  });
  expect(
    (await box.ok('why dayjs example.app')).stdout,
  ).toBe(`dayjs, in dependencies of package.json
  example.widgets  ~1.10.7   overridden  via example.app -> example.widgets
  example.app      ^1.11.13  wins
dayjs, in node_modules of extras_calmjs
  example.widgets  dayjs/dayjs.min.js  wins  via example.app -> example.widgets
`);
  expect(await box.view('why --json example/widgets/card example.app')).toMatchObject([
    { where: 'the registry calmjs.module' },
    { name: 'example/widgets/_card' },
  ]);
  await box.fails('why dayj example.app', ['Did you mean dayjs?']);

  expect((await box.ok('graph skin')).stdout).toBe(
    'skin 1.0\n└── example.app 2.0.0\n    └── example.widgets 1.2.0\n',
  );
  expect((await box.view('graph --format json example.app')).packages.at(-1)).toEqual({
    name: 'example.app',
    version: '2.0.0',
    requires: ['example.widgets'],
  });
  expect((await box.ok('graph --format dot example.app')).stdout).toContain(
    '"example.app" -> "example.widgets";',
  );
  expect((await box.ok('graph --format mermaid example.app')).stdout).toBe(
    'graph TD\n  n0["example.widgets 1.2.0"]\n  n1["example.app 2.0.0"]\n  n1 --> n0\n',
  );
  expect((await box.ok('modules example.app')).stdout).toMatch(
    /^text!example\/widgets\/card.html +example.widgets +\/.*card.html$/m,
  );
});

test('a later package shadows a name, for relative imports too', async ({ box }) => {
  box.install('lib', { js: { 'a.js': '' } });
  box.install('skin', {
    requires: ['lib'],
    entryPoints: '[calmjs.module]\nx = lib',
    meta: {
      'direct_url.json': { url: `file://${encodeURI(box.work)}`, dir_info: { editable: true } },
    },
    files: { 'skin.pth': box.work },
  });
  box.write({ 'lib/a.js': '' });
  expect(await box.view('modules --json skin')).toEqual([
    {
      name: 'lib/a',
      owner: 'skin',
      file: box.path('lib/a.js'),
      registry: 'calmjs.module',
      shadows: [{ owner: 'lib', file: `${box.site}/lib/a.js` }],
    },
  ]);
});

test('tsc follows the paths of --format tsconfig', async ({ box }) => {
  box.install('lib', {
    js: { 'n.ts': 'export const n: number = 1;' },
    entryPoints: '[calmjs.frontend]\nui = lib.frontend',
    files: { 'lib/frontend/index.ts': 'export {};', 'lib/frontend/deep/index.ts': 'export {};' },
  });
  box.write({
    'tsconfig.json': await box.view('modules --format tsconfig lib'),
    'main.ts': `import { n } from 'lib/n';
export const s: string = n;
export * from 'ui'; export * from 'ui/deep'; export * from 'ui/deep/index.js';`,
  });
  const { stdout } = await execa(
    process.execPath,
    [path.join(ROOT, 'node_modules/typescript/bin/tsc'), '--noEmit'],
    { cwd: box.work, reject: false },
  );
  expect(stdout).toMatch(/^main.ts\(2,14\): error TS2322[^\n]*$/);
});

test('check passes the fixtures once their artifacts are built', async ({ box }) => {
  box.useFixtures();
  box.useNpm('nunjucks');
  await box.ok('artifact build example.app');
  expect((await box.ok('check example.app example.templates')).stdout).toMatch(
    /^Python 3\.\S+ at .* \(from VIRTUAL_ENV\)\n$/,
  );
});

test('check reports every kind of fault, each with its fix', async ({ box }) => {
  box.npmPackage('old', {});
  box.install('app', {
    requires: ['absent'],
    npm: { old: '^2', missing: '1' },
    extras: { x: 'x/x.js' },
    js: {
      'a.js': "require('./sub/b'); try { require('maybe'); } catch {}",
      'sub/b.js': "\nrequire('app/nope');",
      'c.js': '=',
    },
    scss: { 'index.scss': '@use "app/gone";' },
    entryPoints:
      '[calmjs.module]\ny = empty\nz = nowhere\n[calmjs.artifacts]\na.css = calmjs.sassy.artifact:complete_css',
    files: { 'empty/__init__.py': '' },
  });
  const { ok, findings } = JSON.parse((await box.fails('check --json app', [])).stdout);
  expect(ok).toBe(false);
  expect(findings.map(({ check, message }) => `${check}: ${message}`)).toEqual(
    [
      'requirements: app needs absent',
      'node_modules: .*old \\^2, but node_modules has 1.0.0',
      'node_modules: .*missing',
      'extras: .*x/x.js',
      'entry-points: .*empty .*exports nothing',
      'entry-points: .*nowhere',
      'imports: .*app/c.js:1',
      "imports: .*sub/b.js:2: cannot resolve 'app/nope'",
      'imports: .*index.scss:1',
      'artifacts: a.css',
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(findings.filter(({ fix, level }) => !fix || level !== 'fault')).toEqual([]);
});
