import { createRequire } from 'node:module';
import path from 'node:path';
import { describe, expect } from 'vitest';
import { ROOT, test, writeTree } from '../support/sandbox.js';

const env = { PATH: `${path.join(ROOT, 'node_modules/.bin')}${path.delimiter}${process.env.PATH}` };

test('flattens along the graph, as Python would print it', async ({ box }) => {
  box.install('lib', {
    meta: {
      'package.json':
        '{"dependencies": {"a": "1", "gone": "1", "10": "1", "9": "1", "__proto__": "2"}, "overrides": {"o": {"p": "1"}}, "scripts": {}}',
    },
  });
  box.install('app', {
    requires: ['lib', 'calmjs.webpack<2'],
    meta: { 'package.json': { dependencies: { a: '2', gone: null }, author: 'é' } },
  });
  const { stdout, stderr } = await box.ok('npm app');
  expect(stderr).toBe('');
  expect(stdout).toBe(`{
    "author": "\\u00e9",
    "dependencies": {
        "10": "1",
        "9": "1",
        "__proto__": "2",
        "a": "2"
    },
    "devDependencies": {},
    "name": "app",
    "overrides": {
        "o": {
            "p": "1"
        }
    }
}
`);
  expect((await box.view('npm -E app')).dependencies).toEqual({ a: '2' });
});

test('replaces a different package.json only when told to', async ({ box }) => {
  box.install('app', { npm: { a: '2' } });
  const mine = { dependencies: { a: '1', mine: '1' }, scripts: { x: 'y' } };
  box.write({ 'package.json': mine });
  await box.fails('npm --init app', ['package.json', '-m']);
  expect((await box.fails('npm --init -i app', [], { input: 'n\n' })).stderr).toMatch(
    /^\+ +"a": "2"/m,
  );
  await box.fails('npm --init -i app', ['left as it is']);
  expect(box.json('package.json')).toEqual(mine);
  await box.ok('npm --init -i -m app', { input: 'y\n' });
  expect(box.json('package.json')).toMatchObject({
    dependencies: { a: '2', mine: '1' },
    scripts: { x: 'y' },
  });

  const equal = JSON.stringify({ name: 'app', devDependencies: {}, dependencies: { a: '2' } });
  box.write({ 'package.json': equal });
  await box.ok('npm --init app');
  expect(box.read('package.json')).toBe(equal);
  box.write({ 'package.json': '{\n// mine\n}' });
  await box.fails('npm --init -m -w app', ['package.json:2', 'comments']);
  await box.ok('npm --init -w app');
});

describe.for(['npm', 'yarn', 'pnpm'])('calmjs %s --install', (manager) => {
  test('installs with -P and -D, passes arguments on, and reports a failure', async ({ box }) => {
    for (const name of ['tiny', 'tool']) {
      writeTree(box.root, { [`${name}/package.json`]: { name, version: '1.0.0' } });
    }
    const declared = {
      dependencies: { tiny: 'file:../tiny' },
      devDependencies: { tool: 'file:../tool' },
    };
    box.install('app', { meta: { 'package.json': declared } });
    const installed = () =>
      ['tiny', 'tool'].map((name) => box.has(`node_modules/${name}/package.json`));
    const { stdout } = await box.ok(
      `${manager} --install -P app -- --no-lockfile --no-package-lock`.replace(
        manager === 'npm' ? ' --no-lockfile' : ' --no-package-lock',
        '',
      ),
      { env },
    );
    expect([stdout, ...installed()]).toEqual(['', true, false]);
    expect(['package-lock.json', 'yarn.lock', 'pnpm-lock.yaml'].filter(box.has)).toEqual([]);
    await box.ok(`${manager} --install -D app`, {
      env: { ...env, NODE_ENV: 'production', CI: 'true' },
    });
    expect(installed()).toEqual([true, true]);
    box.install('app', { npm: { tiny: 'file:../absent.tgz' } });
    await box.fails(`${manager} --install -w app`, [`${manager} install failed`], { env });
  });
});

test('calmjs bower installs what webpack then bundles', async ({ box }) => {
  writeTree(box.root, { 'tiny/bower.json': { name: 'tiny' }, 'tiny/tiny.js': 'exports.n = 1;' });
  box.install('lib', {
    meta: {
      'bower.json': { dependencies: { tiny: '../tiny' } },
      'extras_calmjs.json': { bower_components: { tiny: 'tiny/tiny.js' } },
    },
  });
  box.install('app', { requires: ['lib'], js: { 'index.js': "require('tiny');" } });
  await box.fails('webpack app', ['calmjs bower --install']);
  await box.ok('bower --install app -- --allow-root --offline', {
    env: { ...env, HOME: box.root },
  });
  expect(box.json('bower.json').dependencies).toEqual({ tiny: '../tiny' });
  await box.ok('webpack app');
});

test('says what to install when there is no npm, and writes nothing', async ({ box }) => {
  box.install('app');
  await box.fails('npm --install app', ['cannot run npm', 'Node.js'], { env: { PATH: box.temp } });
  expect(box.has('package.json')).toBe(false);
});

test("-m keeps the file's name, and the order of its conditions", async ({ box }) => {
  box.install('app', { npm: { a: '1' } });
  box.write({
    'package.json': { name: 'mine', imports: { '#x': [{ node: './n.js', default: './d.js' }] } },
    'n.js': "module.exports = 'node';",
    'd.js': "module.exports = 'default';",
  });
  await box.ok('npm --init -m app');
  expect(box.json('package.json')).toMatchObject({ name: 'mine', dependencies: { a: '1' } });
  expect(createRequire(box.path('index.js'))('#x')).toBe('node');

  const exports = { types: './a.d.ts', default: './a.js' };
  box.install('app', { meta: { 'package.json': { name: 'declared', exports } } });
  await box.ok('npm --init -m app');
  for (const manifest of [box.json('package.json'), await box.view('npm app')]) {
    expect([manifest.name, ...Object.keys(manifest.exports)]).toEqual([
      'declared',
      'types',
      'default',
    ]);
  }
});

test('an argument whose marker does not hold is skipped with a warning', async ({ box }) => {
  box.install('app');
  const skipped = 'old; python_version < "3"';
  expect((await box.ok(['npm', 'app', skipped])).stderr).toContain('old is skipped');
  await box.fails(['npm', skipped], ['no package is left']);
});
