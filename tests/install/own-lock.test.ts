// Projects that have a lock file or a workspace of their own.
import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import {
  builtValue,
  entryOf,
  freshClone,
  registrySettings,
  useManager,
} from '../support/package-managers.js';
import { eventually, test } from '../support/sandbox.js';
import { library, project } from '../support/site.js';

const LOCKS = { npm: 'package-lock.json', yarn: 'yarn.lock', pnpm: 'pnpm-lock.yaml' };
const NO_PROGRAMS = { env: { PATH: '' } };

test.for(['npm', 'yarn 1', 'yarn 4', 'pnpm 10'])(
  'a member of a workspace under %s gets its lock file, members and registries, and one copy of each package',
  async (manager, { box }) => {
    const open = await startRegistry(box, { isDefault: false });
    const closed = await startRegistry(box, { isDefault: false });
    const run = await useManager(box, manager);
    const lock = `../../${LOCKS[manager.split(' ')[0]]}`;
    open.publish('tick', '1.0.0');
    open.publish('clock', '1.0.0', { dependencies: { tick: '^1' } });
    open.publish('sibling', '1.0.0');
    closed.publish('@corp/ui', '1.0.0');
    closed.publish('@corp/dial', '1.0.0', { dependencies: { tick: '^1', clock: '^1' } });
    const isModern = /yarn 4|pnpm/.test(manager);
    const dependencies = { '@corp/ui': '1', clock: '^1', sibling: isModern ? 'workspace:*' : '^1' };
    box.write({
      ...registrySettings(manager, open.origin, { corp: closed.origin }),
      'package.json': { name: 'all', private: true, workspaces: ['apps/*', 'libs/*'] },
      ...(manager === 'pnpm 10' && { 'pnpm-workspace.yaml': 'packages: [apps/*, libs/*]' }),
      'libs/sibling/package.json': { name: 'sibling', version: '1.0.0' },
      'libs/sibling/index.js': "module.exports = 'member';",
      'apps/shop/package.json': { name: 'shop', version: '1.0.0', dependencies },
    });
    await run('install');
    rmSync(box.path('node_modules'), { recursive: true, force: true });
    box.work = box.path('apps/shop');
    freshClone(box);
    library(box, 'dial', {
      'package.json': { dependencies: { '@corp/dial': '^1', tick: '^1' } },
      'index.js': "import 'tick'; import v from '@corp/dial'; export default [v, ticks, clocks];",
    });
    project(box, entryOf('sibling', '@corp/ui', 'clock', 'dial'), ['acme-dial']);
    open.publish('tick', '1.1.0');
    open.publish('clock', '1.1.0', { dependencies: { tick: '^1' } });
    const ownFiles = () => [lock, 'package.json', '../../package.json'].map(box.read);
    const before = ownFiles();

    expect((await box.ok('build')).stderr).toMatch(
      `installed the packages of ${lock} and 1 more npm package, and wrote calmjs-lock.json\nbuilt`,
    );
    const expected = [
      'member',
      '@corp/ui@1.0.0',
      'clock@1.0.0 tick@1.0.0',
      ['@corp/dial@1.0.0 tick@1.0.0 clock@1.0.0 tick@1.0.0', 1, 1],
    ];
    expect(await builtValue(box)).toEqual(expected);
    expect(Object.keys(box.json('calmjs-lock.json').packages)).toEqual([
      '',
      'node_modules/@corp/dial',
    ]);
    expect(open.requests.filter((name) => /corp|sibling/.test(name))).toEqual([]);
    expect(ownFiles()).toEqual(before);
    expect(box.has('../../.pnp.cjs')).toBe(manager === 'yarn 4');
    expect((await box.ok('build --locked', NO_PROGRAMS)).stderr).toMatch(/^up to date/);

    box.write({
      'package.json': {
        name: 'shop',
        version: '1.0.0',
        dependencies: { ...dependencies, clock: '^1.1' },
      },
    });
    await box.fails('build --locked', [`${lock.slice(6)} would have to change`]);
    expect(box.read(lock)).toBe(before[0]);
    closed.publish('@corp/dial', '1.1.0');
    expect((await box.ok('build')).stderr).toContain(`and wrote ${lock}\n`);
    expect((await builtValue(box))[3][0]).toMatch(/^@corp.dial@1.0.0 .* clock@1.1.0/);
  },
);

test('the lock file in frontend/ is followed with its scripts, and changed only on request', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  const npm = await useManager(box, 'npm');
  registry.publish('clock', '1.0.0');
  registry.publish('tick', '1.0.0');
  const scripts = { postinstall: 'node patch.cjs' };
  project(box, {
    ...entryOf('clock'),
    'package.json': { dependencies: { clock: '^1' }, scripts },
    'patch.cjs':
      "require('fs').appendFileSync('node_modules/clock/index.js', 'module.exports = module.exports.toUpperCase();')",
  });
  await npm(
    `install --package-lock-only --ignore-scripts --registry ${registry.origin}`,
    'frontend',
  );
  registry.publish('clock', '1.1.0');
  const lock = box.read('frontend/package-lock.json');
  await box.ok('build --locked', { env: { NODE_ENV: 'production' } });
  expect([await builtValue(box), box.read('frontend/package-lock.json')]).toEqual([
    ['CLOCK@1.0.0'],
    lock,
  ]);

  await box.fails('add absent@1', ['absent', '404']);
  expect(box.read('frontend/package-lock.json')).toBe(lock);
  await box.ok('add -D tick@1');
  expect(box.json('frontend/package-lock.json').packages['node_modules/tick'].dev).toBe(true);
  const manifest = box.read('frontend/package.json');
  await box.ok('build --upgrade');
  expect([await builtValue(box), box.read('frontend/package.json')]).toEqual([
    ['CLOCK@1.1.0'],
    manifest,
  ]);
  expect(box.has('calmjs-lock.json')).toBe(false);

  // This leaves npm believing that it has installed that version.
  await npm(
    `install --package-lock-only --ignore-scripts --registry ${registry.origin} clock@1.0.0`,
    'frontend',
  );
  await box.ok('build --locked');
  expect(await builtValue(box)).toEqual(['CLOCK@1.0.0']);

  // As when a person saves the file while calmjs dev is installing.
  const saving = { postinstall: 'npm pkg set description=saved' };
  const edited = { ...box.json('frontend/package.json'), scripts: saving };
  box.write({ 'frontend/package.json': edited });
  await box.ok('build');
  expect(box.json('frontend/package.json').description).toBe('saved');
});

test('a warm cache serves a lock file of npm that has no addresses', async ({ box }) => {
  const registry = await startRegistry(box);
  const npm = await useManager(box, 'npm');
  registry.publish('clock', '1.0.0');
  project(box, entryOf('clock'));
  box.write({ 'package.json': { dependencies: { clock: '1' } } });
  await npm('install --omit-lockfile-registry-resolved');
  freshClone(box);
  registry.stop();
  await box.ok('build --locked', { env: { npm_config_fetch_retries: '0' } });
  expect(await builtValue(box)).toEqual(['clock@1.0.0']);
});

test('under pnpm an approval holds, a stopped add is undone, and an upgrade works', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  const pnpm = await useManager(box, 'pnpm 10');
  registry.publish('clock', '1.0.0');
  const postinstall = 'touch "$MARK"; sleep $NAP; echo "module.exports = 1" > index.js';
  registry.publish('slow', '1.0.0', { scripts: { postinstall } });
  project(box, entryOf('clock', 'slow'));
  box.write({ 'package.json': { dependencies: { clock: '^1' }, allowScripts: { slow: true } } });
  await pnpm('install');
  Object.assign(box.env, { MARK: box.path('started'), NAP: '0' });
  const state = () => ['package.json', 'pnpm-lock.yaml'].map(box.read);
  const before = state();

  async function stopAdding(signal) {
    rmSync(box.env.MARK, { force: true });
    const adding = box.start('add slow@1', { detached: true, env: { NAP: '60' } });
    await eventually(() => box.has('started')).toBe(true);
    process.kill(-adding.pid, signal);
    await adding;
  }
  await stopAdding('SIGINT');
  expect(state()).toEqual(before);
  // Nothing can be undone after this one, so the next install starts afresh and finishes the work.
  await stopAdding('SIGKILL');
  box.write({ 'node_modules/half/package.json': {} });
  registry.publish('clock', '1.1.0');
  await box.ok('build --upgrade');
  expect([await builtValue(box), box.has('node_modules/half')]).toEqual([
    ['clock@1.1.0', 1],
    false,
  ]);
});

test("a Python package's other range and calmjs's adapters go beside the project's install", async ({
  box,
}) => {
  const registry = await startRegistry(box);
  const npm = await useManager(box, 'npm');
  for (const version of ['1.0.0', '2.0.0']) registry.publish('tick', version);
  registry.publish('vue', '3.0.0', { dependencies: { tick: '^1' } });
  registry.publish('rspack-vue-loader', '17.7.0', { peerDependencies: { vue: '^3' } });
  box.write({ 'package.json': { dependencies: { vue: '^3' } } });
  await npm('install');
  registry.publish('vue', '3.1.0');
  library(box, 'dial', { 'package.json': { dependencies: { tick: '^2' } } });
  project(box, {}, ['acme-dial']);
  await box.ok('add vue@^3');
  const versionOf = (name) => box.json(`.calmjs/node_modules/${name}/package.json`).version;
  expect(['tick', 'vue', 'rspack-vue-loader'].map(versionOf)).toEqual(['2.0.0', '3.0.0', '17.7.0']);
  expect(Object.keys(box.json('package-lock.json').packages)).toEqual([
    '',
    'node_modules/tick',
    'node_modules/vue',
  ]);
  expect(Object.keys(box.json('calmjs-lock.json').packages)).toEqual([
    '',
    'node_modules/rspack-vue-loader',
    'node_modules/tick',
  ]);

  library(box, 'dial', { 'package.json': { overrides: { tick: '2.0.0' } } });
  await box.fails('add vue@^3', [
    'package.json:1: "overrides" has a rule for tick',
    'tick 1.0.0, which npm installs',
  ]);
  library(box, 'dial', { 'package.json': {} });
  await box.ok('remove vue');
  expect(box.has('calmjs-lock.json')).toBe(false);
});

test('what cannot be followed is refused by name', async ({ box }) => {
  await startRegistry(box);
  await useManager(box, 'yarn 1');
  project(box, entryOf('clock'));
  const declare = (fields) =>
    box.write({ 'package.json': { dependencies: { clock: '1' }, ...fields } });
  declare({ overrides: { tick: '1' } });
  box.write({ 'yarn.lock': '__metadata:\n  version: 8\n' });
  await box.fails('build', [
    'package.json:1: "overrides" has a rule for tick that yarn 1 ignores',
    '"resolutions"',
  ]);
  declare();
  await box.fails('build', ['yarn.lock was written by another major version than Yarn 1']);
  await box.fails('build', ['yarn is not on PATH'], NO_PROGRAMS);
  box.write({ 'package-lock.json': '{\n<<<<<<<' });
  await box.fails('build', ['several lock files: package-lock.json, yarn.lock', 'packageManager']);
  declare({ packageManager: 'npm@11.0.0' });
  await box.fails('build', ['package-lock.json:2', 'version control']);

  declare({ workspaces: ['libs/*'] });
  box.write({
    'libs/clock/package.json': { name: 'clock', version: '1.0.0' },
    'calmjs-lock.json': { lockfileVersion: 3, packages: {} },
  });
  await box.fails('build', ['clock is the member', 'Delete calmjs-lock.json']);
});

test('a setting that switches the lock file off loses no version, and a rival lock is named', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  const npm = await useManager(box, 'npm');
  for (const name of ['clock', 'tick']) registry.publish(name, '1.0.0');
  project(box, {}, [], '[tool.calmjs]\nfrontend-dir = "web/src"');
  box.write({
    'web/package.json': { dependencies: { clock: '^1' } },
    'web/src/index.js': '',
  });
  await npm(`install --package-lock-only --registry ${registry.origin}`, 'web');
  for (const version of ['1.1.0', '2.0.0']) registry.publish('clock', version);
  box.write({ 'web/.npmrc': 'package-lock=false' });
  await box.ok('add -D clock tick@1');
  expect(box.json('web/package.json')).toEqual({ devDependencies: { clock: '^1', tick: '1' } });
  expect([
    box.json('.calmjs/node_modules/clock/package.json').version,
    Object.keys(box.json('web/package-lock.json').packages),
  ]).toEqual(['1.0.0', ['', 'node_modules/clock', 'node_modules/tick']]);

  box.write({ 'calmjs-lock.json': { lockfileVersion: 3, packages: {} } });
  expect((await box.ok('remove tick')).stderr).toMatch(
    /calmjs-lock.json is followed, and not .+web.package-lock.json/,
  );
});

test('a member that declares nothing gets its workspace, whose scripts see their own manager', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  await useManager(box, 'pnpm 10');
  registry.publish('clock', '1.0.0', { scripts: { postinstall: 'exit 1' } });
  box.write({
    'pnpm-workspace.yaml': 'packages: [shop]',
    'package.json': {
      dependencies: { clock: '1' },
      allowScripts: { clock: false },
      devEngines: { packageManager: { name: 'pnpm' } },
      scripts: { preinstall: 'echo $npm_config_user_agent > agent' },
    },
    'shop/package.json': { name: 'shop' },
  });
  box.work = box.path('shop');
  project(box, entryOf('clock'));
  await box.ok('build');
  expect([await builtValue(box), box.read('../agent')]).toEqual([
    ['clock@1.0.0'],
    expect.stringMatching(/^pnpm\/10\./),
  ]);
});

test('Yarn is stopped when it would not write its lock file, or would run a denied script', async ({
  box,
}) => {
  const registry = await startRegistry(box, { isDefault: false });
  await useManager(box, 'yarn 1');
  registry.publish('clock', '1.0.0');
  project(box, {});
  const { '.yarnrc': settings } = registrySettings('yarn 1', registry.origin);
  box.write({
    '.yarnrc': `${settings}--install.pure-lockfile true\n`,
    'package.json': { private: true },
    'yarn.lock': '# yarn lockfile v1\n',
  });
  await box.fails('add clock@1', ['yarn has not written', 'yarn.lock']);
  expect(box.json('package.json')).toEqual({ private: true });

  // Yarn would run this one's scripts as it fetched it.
  const dependencies = { fork: `git+file://${box.path('fork')}` };
  box.write({ 'package.json': { dependencies, allowScripts: { fork: false } } });
  await box.fails('add clock@1', ['Yarn cannot install fork from git+file:']);
});

test("npm 10 does not get to prepare a denied folder from the project's own lock file", async ({
  box,
}) => {
  await startRegistry(box);
  await useManager(box, 'npm 10');
  project(box, {});
  box.write({
    'package.json': { allowScripts: { mine: false } },
    'package-lock.json': { lockfileVersion: 3, packages: {} },
    'vendor/package.json': { name: 'mine', version: '1.0.0', scripts: { prepare: 'touch ran' } },
  });
  await box.fails('add mine@file:vendor', ['cannot install mine without running a script']);
  expect(box.has('vendor/ran')).toBe(false);
});

test('an edit to a patch of pnpm reaches the next build', async ({ box }) => {
  const registry = await startRegistry(box);
  await useManager(box, 'pnpm 10');
  registry.publish('clock', '1.0.0');
  project(box, {
    ...entryOf('clock/new.js'),
    'package.json': { dependencies: { clock: '1' } },
    'pnpm-workspace.yaml': { patchedDependencies: { clock: 'clock.patch' } },
  });
  for (const value of [1, 2]) {
    const head = 'diff --git a/new.js b/new.js\nnew file mode 100644\n--- /dev/null\n+++ b/new.js';
    box.write({ 'frontend/clock.patch': `${head}\n@@ -0,0 +1 @@\n+module.exports = ${value};\n` });
    await box.ok('build');
    expect(await builtValue(box)).toEqual([value]);
  }
});

test.for(['yarn 1', 'pnpm 10'])(
  'an edit in a file: folder reaches the next build under %s',
  async (manager, { box }) => {
    const registry = await startRegistry(box, { isDefault: false });
    const run = await useManager(box, manager);
    project(box, entryOf('mine'));
    box.write({
      ...registrySettings(manager, registry.origin),
      'package.json': { name: 'shop', dependencies: { mine: 'file:./vendor' } },
      'vendor/package.json': { name: 'mine', version: '1.0.0' },
      'vendor/index.js': 'module.exports = 0;',
    });
    await run('install');
    for (const value of [1, 2]) {
      // As an editor saves it, which breaks a hard link.
      rmSync(box.path('vendor/index.js'));
      box.write({ 'vendor/index.js': `module.exports = ${value};` });
      await box.ok('build');
      expect(await builtValue(box)).toEqual([value]);
    }
  },
);
