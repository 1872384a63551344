import { realpathSync, rmSync, symlinkSync, unlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import { test } from '../support/sandbox.js';
import { library, project, visit, written } from '../support/site.js';

const HOME = { 'entries/home.js': "import v from 'dates'; window.v = v;" };
const declare = (box, dependencies, files = {}) =>
  library(box, 'dates', {
    'package.json': { dependencies },
    'index.js': "export { default } from 'clock';",
    ...files,
  });
const locked = (box) =>
  Object.entries(box.json('calmjs-lock.json').packages).flatMap(([key, { version }]) =>
    key ? `${key.split('node_modules/').at(-1)}@${version}` : [],
  );

test('the lock file is followed, and changes only as far as the declarations demand', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  registry.publish('tick', '1.0.0');
  registry.publish('clock', '1.0.0', { dependencies: { tick: '^1' } });
  registry.publish('@corp/tool', '1.0.0');
  declare(box, { clock: '^1' });
  project(box, HOME, ['acme-dates']);
  const mine = '{"name": "mine",   "scripts": {"lint": "true"}}';
  box.write({ 'package.json': mine });
  await box.fails('build --locked', ['calmjs-lock.json does not exist']);
  expect((await box.ok('build')).stderr).toMatch(
    /^installed 2 npm packages, and wrote calmjs-lock.json\nbuilt/m,
  );
  const lock = box.read('calmjs-lock.json');
  expect(lock).not.toMatch(/127\.0\.0\.1|sable|resolved/);
  expect(realpathSync(box.path('node_modules/dates'))).toBe(`${box.site}/acme_dates/frontend`);
  expect([box.json('node_modules/clock/package.json').version, box.read('package.json')]).toEqual([
    '1.0.0',
    mine,
  ]);

  registry.publish('tick', '1.1.0');
  registry.publish('clock', '1.1.0', { dependencies: { tick: '^1' } });
  registry.requests.length = 0;
  await box.ok('build --force');
  expect(registry.requests).toEqual([]);

  // As after the environment has moved.
  unlinkSync(box.path('.calmjs/names/dates'));
  symlinkSync('gone', box.path('.calmjs/names/dates'));
  await box.ok('build --force');
  expect(box.has('node_modules/dates/index.js')).toBe(true);

  // A fresh checkout.
  const first = written(box);
  for (const folder of ['.calmjs', 'node_modules', 'build'])
    rmSync(box.path(folder), { recursive: true });
  await box.ok('build --locked');
  expect([written(box), box.read('calmjs-lock.json')]).toEqual([first, lock]);

  box.write({ 'package.json': { devDependencies: { '@corp/tool': '1' } } });
  await box.fails('build --locked', ['calmjs-lock.json would have to change', '@corp/tool']);
  expect((await box.ok('build --no-install')).stderr).toContain('@corp/tool is not installed');
  expect(box.read('calmjs-lock.json')).toBe(lock);
  await box.ok('build');
  expect(locked(box)).toEqual(['@corp/tool@1.0.0', 'clock@1.0.0', 'tick@1.0.0']);

  await box.ok('build --upgrade');
  expect(await visit(box, 'v')).toBe('clock@1.1.0 tick@1.1.0');
  expect(box.json('calmjs-lock.json').packages[''].dependencies).toEqual({ clock: '^1' });
  await box.ok('build --locked');
  // As after a pull that brings an older lock.
  box.write({ 'calmjs-lock.json': lock, 'package.json': mine });
  await box.ok('build');
  expect([await visit(box, 'v'), box.has('node_modules/@corp/tool')]).toEqual([
    'clock@1.0.0 tick@1.0.0',
    false,
  ]);
  await box.ok('check');

  library(box, 'guest', {
    'entries/a.js': '',
    'package.json': { dependencies: { tick: '1.1.0' } },
  });
  await box.ok('build acme-guest --out-dir guest');
  expect(box.read('calmjs-lock.json')).toBe(lock);
});

test("a lone package-lock.json is taken over, and a person's node_modules is left alone", async ({
  box,
}) => {
  const registry = await startRegistry(box);
  registry.publish('clock', '1.0.0');
  declare(box, { clock: '^1' });
  project(box, HOME, ['acme-dates']);
  await box.ok('npm --install');
  rmSync(box.path('package.json'));
  const theirs = box.read('package-lock.json');
  registry.publish('clock', '1.1.0');
  await box.ok('build');
  expect([await visit(box, 'v'), locked(box)]).toEqual(['clock@1.0.0', ['clock@1.0.0']]);
  expect(box.read('calmjs-lock.json')).not.toContain('127.0.0.1');
  await box.ok('build --upgrade');
  expect([
    await visit(box, 'v'),
    box.json('node_modules/clock/package.json').version,
    box.read('package-lock.json'),
  ]).toEqual(['clock@1.1.0', '1.0.0', theirs]);
});

test("what is there for editors does not mislead a person's own npm", async ({ box }) => {
  const registry = await startRegistry(box);
  registry.publish('clock', '1.0.0', { devDependencies: { absent: '1' } });
  registry.publish('tick', '1.0.0');
  declare(box, { clock: '1' });
  project(box, HOME, ['acme-dates']);
  box.write({ 'package.json': { dependencies: { clock: '1' } } });
  box.write({
    'frontend/entries/home.js': `import v from 'dates'; import '../../node_modules/clock/index.js'; window.v = v;
      window.runs = () => import('clock/' + (location.hash || 'index') + '.js').then(() => globalThis.clocks);`,
  });
  await box.ok('build');
  expect(await visit(box, 'runs()')).toBe(1);
  await execa('npm', ['install', '--no-audit', 'tick'], { cwd: box.work, env: box.env });
  expect(Object.keys(box.json('package-lock.json').packages)).toEqual([
    '',
    'node_modules/clock',
    'node_modules/tick',
  ]);
  await box.ok('build');
  expect([await visit(box, 'v'), box.has('node_modules/dates/index.js')]).toEqual([
    'clock@1.0.0',
    true,
  ]);
});

test('a local package is named in the lock as it is declared, and its edits count', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  registry.publish('tick', '1.0.0');
  const clock = (word) => ({
    'vendor/clock/package.json': { name: 'clock', version: '1.0.0', dependencies: { tick: '1' } },
    'vendor/clock/index.js': `module.exports = '${word} ' + require('tick');`,
  });
  declare(box, { clock: 'file:./vendor/clock' }, clock('first'));
  project(box, HOME, ['acme-dates']);
  await box.ok('build');
  const lock = box.read('calmjs-lock.json');
  expect([await visit(box, 'v'), lock.match(/file:[^"]*/g)]).toEqual([
    'first tick@1.0.0',
    ['file:./vendor/clock', 'file:./vendor/clock'],
  ]);
  registry.publish('tick', '1.1.0');
  declare(box, { clock: 'file:./vendor/clock' }, clock('second'));
  await box.ok('build --locked');
  expect([await visit(box, 'v'), box.read('calmjs-lock.json')]).toEqual([
    'second tick@1.0.0',
    lock,
  ]);
});

test('an install that cannot be done says why, and loses nothing', async ({ box }) => {
  const registry = await startRegistry(box);
  registry.publish('clock', '1.0.0');
  declare(box, { clock: '1' });
  project(box, HOME, ['acme-dates']);
  await box.ok('build');
  const [site, lock] = [written(box), box.read('calmjs-lock.json')];

  declare(box, { clock: '2' });
  await box.fails('build', ['No matching version found for clock@2']);
  declare(box, { clock: '1', absent: '1' });
  await box.fails('build', ['absent', '404']);
  box.write({ 'bin/.keep': '' });
  symlinkSync(process.execPath, box.path('bin/node'));
  await box.fails('build', ['npm is not on PATH'], { env: { PATH: box.path('bin') } });
  const closed = await box.start('build', { env: { npm_config_offline: 'true' } });
  expect([closed.exitCode, closed.stderr]).toEqual([
    1,
    expect.stringContaining('cannot reach its registry'),
  ]);
  expect([written(box), box.read('calmjs-lock.json')]).toEqual([site, lock]);

  declare(box, { clock: '1' });
  box.write({ 'calmjs-lock.json': `<<<<<<< ours\n${lock}` });
  await box.fails('build', ['calmjs-lock.json:1', 'version control']);
  box.write({ 'calmjs-lock.json': lock });
  await box.ok('build --locked');
});

test('a site without npm dependencies needs no npm and gets no lock file', async ({ box }) => {
  project(box, { 'entries/home.js': 'window.v = 1;' });
  await box.ok('build --locked', { env: { PATH: '' } });
  expect(['calmjs-lock.json', 'node_modules', 'package.json'].filter(box.has)).toEqual([]);
});

test('a conflict with a peer gets advice that calmjs can follow', async ({ box }) => {
  const registry = await startRegistry(box);
  registry.publish('tick', '1.0.0');
  registry.publish('tick', '2.0.0');
  registry.publish('watch', '1.0.0', { peerDependencies: { tick: '^1' } });
  const want = (tick) =>
    project(box, { 'entries/home.js': '', 'package.json': { dependencies: { tick, watch: '1' } } });
  want('^9');
  await box.fails('build', ['No version of tick fits its range']);
  want('^2');
  const { stderr } = await box.fails('build', ['peer tick@"^1"', 'add legacy-peer-deps=true']);
  expect(stderr).not.toContain('--force');
  box.write({ '.npmrc': `${box.read('.npmrc')}legacy-peer-deps=true` });
  await box.ok('build');
});
