// One package.json, one lock file and one node_modules, under npm.
import { cpSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import {
  builtValue,
  editManifest,
  entryOf,
  freshClone,
  notingScripts,
  registrySettings,
  useManager,
} from '../support/package-managers.js';
import { test } from '../support/sandbox.js';
import { library, project } from '../support/site.js';

const NO_PROGRAMS = { env: { PATH: '' } };
const declare = (box, dependencies, files = {}) =>
  library(box, 'dates', {
    'package.json': { dependencies },
    'index.js': "export { default } from 'clock';",
    ...files,
  });

test("a Python package's lines are kept in step, and plain npm installs them", async ({ box }) => {
  const registry = await startRegistry(box);
  const npm = await useManager(box, 'npm');
  for (const name of ['clock', 'mine']) registry.publish(name, '1.0.0');
  declare(box, { clock: '^1' });
  project(box, entryOf('dates'), ['acme-dates']);
  const mine = '\uFEFF{\r\n\t"dependencies": {\r\n\t\t"mine": "1"\r\n\t}\r\n}\r\n';
  const odd = 'save=false\ndry-run=true\npackage-lock=false\npackage-lock-only=true\n';
  box.write({ 'package.json': mine, '.npmrc': odd });
  await box.fails('build --locked', ['package.json would have to change', 'clock: none -> ^1']);
  expect((await box.ok('build')).stderr).toMatch(
    /^installed 2 npm packages, and wrote package.json and package-lock.json$/m,
  );
  expect(box.read('package.json')).toBe(
    '\uFEFF{\r\n\t"dependencies": {\r\n\t\t"clock": "^1",\r\n\t\t"mine": "1"\r\n\t},\r\n\t"calmjs": {\r\n\t\t"managed": {\r\n\t\t\t"clock": "^1"\r\n\t\t}\r\n\t}\r\n}\r\n',
  );
  await box.ok('build --force', NO_PROGRAMS);

  for (const version of ['1.1.0', '2.0.0']) registry.publish('clock', version);
  freshClone(box, '.npmrc');
  await npm('ci');
  await box.ok('build --locked', NO_PROGRAMS);
  expect(await builtValue(box)).toEqual(['clock@1.0.0']);
  // After this, node_modules meets the ranges but not the lock file.
  await npm('install --no-save clock@1.1.0');
  await box.fails('build', ['npm is not on PATH'], NO_PROGRAMS);
  await npm('ci');

  const files = () => ['package.json', 'package-lock.json'].map(box.read);
  const before = files();
  library(box, 'guest', {
    'entries/a.js': "import 'clock';",
    'package.json': { dependencies: { clock: '2' } },
  });
  expect((await box.ok('build acme-guest --out-dir guest')).stderr).toContain(
    'departs from package-lock.json and uses clock 2.0.0',
  );
  expect([files(), box.json('node_modules/clock/package.json').version]).toEqual([before, '1.0.0']);

  box.write({ 'package.json': before[0].replace(',\r\n\t\t"mine": "1"', '') });
  await box.fails('build --locked', ['package-lock.json would have to change', 'line for mine']);
  declare(box, { clock: '^2', absent: '1' });
  expect((await box.ok('build --no-install')).stderr).toContain('absent is not installed');
  box.write({ 'package.json': before[0] });
  await box.fails('build', ['absent', '404', 'Check the spelling']);
  await box.fails('build', ['npm is not on PATH'], NO_PROGRAMS);
  expect([files(), box.has('node_modules/clock')]).toEqual([before, true]);

  declare(box, { clock: '^2' });
  await box.fails('build --upgrade-package clok', ['cannot upgrade clok']);
  await box.ok('build');
  expect(await builtValue(box)).toEqual(['clock@2.0.0']);
  project(box, entryOf('mine'));
  await box.ok('build');
  expect([box.read('package.json'), box.has('node_modules/clock')]).toEqual([mine, false]);
});

test("Tailwind's adapters, which pin it, are upgraded with it", async ({ box }) => {
  project(box, { 'entries/home.css': '@import "tailwindcss";' });
  box.write({ 'package.json': { private: true } });
  await box.ok('add tailwindcss@4.0.0');
  editManifest(box, ({ dependencies }) =>
    Object.assign(dependencies, { tailwindcss: '4.0.0 || 4.1.11' }),
  );
  await box.fails('build', ['calmjs needs 4.1 or later']);
  await box.ok('build --upgrade-package tailwindcss');
  for (const name of ['tailwindcss', '@tailwindcss/node', '@tailwindcss/oxide'])
    expect(box.json(`node_modules/${name}/package.json`).version).toBe('4.1.11');
});

test('a site without npm dependencies needs no npm and gets none of its files', async ({ box }) => {
  project(box, { 'entries/home.js': 'window.v = 1;' });
  await box.ok('build --locked', NO_PROGRAMS);
  expect(['package-lock.json', 'node_modules', 'package.json'].filter(box.has)).toEqual([]);
});

/** Loaded into npm, this gives it a disk that has no room for the code of a package. */
const FULL_DISK = `const fs = require('node:fs');
  const { write } = fs;
  fs.write = (file, bytes, ...rest) => bytes.includes('module.exports')
    ? rest.at(-1)(Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' }))
    : write(file, bytes, ...rest);`;

test('what a failed install leaves is never built from', async ({ box }) => {
  const registry = await startRegistry(box);
  await useManager(box, 'npm 10');
  registry.publish('clock', '1.0.0');
  project(box, entryOf('clock'));
  box.write({ 'package.json': { private: true }, 'full-disk.cjs': FULL_DISK });
  // npm only warns of the file that it has cut short, and exits with 0.
  const env = { NODE_OPTIONS: '--require ./full-disk.cjs' };
  await box.fails('add clock@1', ['TAR_ENTRY_ERROR', 'Free some space'], { env });
  expect([box.json('package.json'), box.has('package-lock.json')]).toEqual([
    { private: true },
    false,
  ]);
  expect(box.read('node_modules/clock/index.js')).toBe('');

  cpSync(box.path('node_modules'), box.path('../half'), { recursive: true });
  // The package is no longer listed, but it could still be imported.
  await box.fails('build', ['clock'], NO_PROGRAMS);
  // The folder itself stays, as it may be a mounted volume.
  expect(readdirSync(box.path('node_modules'))).toEqual([]);

  renameSync(box.path('../half'), box.path('node_modules'));
  editManifest(box, (manifest) => Object.assign(manifest, { dependencies: { clock: '1' } }));
  rmSync(box.path('.calmjs'), { recursive: true });
  await box.fails('build --no-install', ['the last install failed']);
  await box.ok('build');
  expect(await builtValue(box)).toEqual(['clock@1.0.0']);

  freshClone(box);
  box.install('app', { npm: { clock: '1' }, js: { 'index.js': "require('clock');" } });
  await box.fails('npm --install -w app', ['npm install failed with TAR_ENTRY_ERROR'], { env });
  await box.fails('webpack app', ['the last install failed']);
  await box.ok('npm --install app');
  // This is all that a site's install leaves if it is killed inside `npm ci`.
  box.write({ '.calmjs/unfinished-install/any': '' });
  await box.fails('webpack app', ['the last install failed', 'unfinished-install']);
  expect([box.read('node_modules/clock/index.js'), readdirSync(box.path('node_modules'))]).toEqual([
    expect.stringContaining('clock@1.0.0'),
    ['.package-lock.json', 'clock'],
  ]);
});

test('Python packages that need different majors stop the build until the project chooses', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  for (const version of ['1.0.0', '2.0.0']) registry.publish('clock', version);
  declare(box, { clock: '^1' });
  const charts = { 'package.json': { dependencies: { clock: '^2' } } };
  library(box, 'charts', charts);
  project(box, entryOf('dates'), ['acme-dates', 'acme-charts']);
  const { stderr } = await box.fails('build', ['calmjs add "clock@^2"'], NO_PROGRAMS);
  expect(stderr).toMatch(
    /^error: .*\n +shop -> acme-dates asks for \^1\n +shop -> acme-charts asks for \^2\n/,
  );
  library(box, 'charts', charts, { requires: ['acme-dates'] });
  await box.fails('build', ['acme-dates asks for ^1', 'acme-charts asks for ^2'], NO_PROGRAMS);
  expect((await box.view('npm')).dependencies).toEqual({ clock: '^2' });
  expect((await box.ok('add clock@^1')).stderr).toContain(
    'acme-charts asks for ^2, and now gets ^1',
  );
  await box.ok('build --locked', NO_PROGRAMS);
  expect(await builtValue(box)).toEqual(['clock@1.0.0']);
});

test('beside a lock file in frontend/, configuration files and local packages work', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  const npm = await useManager(box, 'npm');
  for (const name of ['clock', 'tick']) registry.publish(name, '1.0.0');
  project(box, {
    'entries/home.js': "import v from 'fork'; import '../a.css'; globalThis.v = [NAME, v];",
    'a.css': 'a { top: 0 }',
    'package.json': { private: true },
  });
  await npm('install', 'frontend');
  box.write({
    'package.json': { dependencies: { fork: 'file:./vendor' } },
    'vendor/package.json': { name: 'fork', version: '1.0.0' },
    'vendor/index.js': "module.exports = 'first';",
    'calmjs.config.mjs': `import { defineConfig } from '@rsbuild/core'; import name from 'clock';
      export default defineConfig({ source: { define: { NAME: JSON.stringify(name) } } });`,
    'postcss.config.cjs': "require('tick'); module.exports = { plugins: [] };",
  });
  await box.ok('add -D clock tick');
  expect(box.json('frontend/package.json')).toMatchObject({
    devDependencies: { clock: '^1.0.0', tick: '^1.0.0' },
    calmjs: { managed: { fork: 'file:../vendor' } },
  });
  for (const word of ['first', 'second']) {
    box.write({ 'vendor/index.js': `module.exports = '${word}';` });
    await box.ok('build --locked', NO_PROGRAMS);
    expect(await builtValue(box)).toEqual(['clock@1.0.0', word]);
  }
  expect(['node_modules', 'package-lock.json'].filter(box.has)).toEqual([]);
});

test('a setting that the manager would miss is refused before a registry is asked', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  const dependencies = { '@corp/ui': '1' };
  project(box, { ...entryOf('@corp/ui'), '.npmrc': '@corp:registry=http://127.0.0.1:1/' }, [
    'acme-dates',
  ]);
  declare(box, {});
  box.write({ 'package.json': { dependencies } });
  for (const line of ['build', 'add @corp/other'])
    await box.fails(line, ['frontend/.npmrc, which sets @corp:registry', `${box.work}/.npmrc`]);
  rmSync(box.path('frontend/.npmrc'));

  for (const manager of ['yarn 1', 'yarn 4', 'bun']) {
    const files = registrySettings(manager, registry.origin, { corp: registry.origin });
    const [name] = Object.keys(files);
    box.write(files);
    await box.fails('build', [`${name}, which has a registry for @corp`, 'Set @corp:registry in']);
    rmSync(box.path(name));
  }
  const lock = { lockfileVersion: 3, packages: {} };
  box.write({ 'package-lock.json': lock, '../package.json': { workspaces: ['work'] } });
  await box.fails('add @corp/other', [`member of the workspace in ${box.root}`]);
  for (const name of ['package-lock.json', '../package.json']) rmSync(box.path(name));

  library(box, 'dates', { 'package.json': { overrides: { tick: '2' } } });
  await box.fails('build', [
    '"overrides" has a rule for tick',
    `Copy it to "overrides" in ${box.work}`,
  ]);
  declare(box, { clock: 'git+http://127.0.0.1:1/clock.git' });
  for (const line of ['build', 'npm --install -w'])
    await box.fails(line, ['shop -> acme-dates takes clock from git+http', 'If you trust it']);
  declare(box, {});

  for (const [manager, fields, words] of [
    [
      'npm',
      { resolutions: { '**/tick': '2' } },
      ['package.json:1: "resolutions"', 'Move it to "overrides"'],
    ],
    ['npm', { allowScripts: ['tick'] }, ['"allowScripts" must give true or false']],
    ['npm', { dependencies: { ...dependencies, tick: null } }, ['"dependencies.tick" is null']],
    ['pnpm 12', { allowScripts: { tick: true } }, ['Move it to allowBuilds in']],
    [
      'pnpm 12',
      { pnpm: { overrides: { tick: '2' } } },
      ['"pnpm.overrides"', 'pnpm-workspace.yaml'],
    ],
    ['bun', { allowScripts: { tick: true } }, ['trustedDependencies']],
    ['bun', { allowScripts: { tick: false } }, ['denies a script']],
  ]) {
    await useManager(box, manager);
    const packageManager = `${manager.split(' ')[0]}@1.0.0`;
    // Otherwise pnpm would fetch the version that is named.
    const named = manager === 'bun' ? { packageManager } : {};
    box.write({ 'package.json': { dependencies, ...named, ...fields } });
    if (manager === 'pnpm 12') box.write({ 'pnpm-workspace.yaml': '{}' });
    await box.fails('build', words);
  }

  await useManager(box, 'yarn 4');
  box.write({
    'package.json': { dependencies },
    'yarn.lock': '',
    '.npmrc': '@corp:registry=http://127.0.0.1:1/',
  });
  await box.fails('build', ['this Yarn does not read', 'npmScopes']);
  box.write({ 'yarn.lock': '# yarn lockfile v1\n' });
  await box.fails('build', ['written by another major version than Yarn 4']);
  box.write({ 'package-lock.json': '{\n<<<<<<<' });
  await box.fails('build', ['several lock files: package-lock.json, yarn.lock', 'packageManager']);
  rmSync(box.path('yarn.lock'));
  await box.fails('build', ['package-lock.json:2', 'version control']);
  expect(registry.requests).toEqual([]);
});

test('a conflict with a peer gets advice that calmjs can follow', async ({ box }) => {
  const registry = await startRegistry(box);
  for (const version of ['1.0.0', '2.0.0']) registry.publish('tick', version);
  registry.publish('watch', '1.0.0', { peerDependencies: { tick: '^1' } });
  project(box, {});
  const advice = ['peer tick@"^1"', 'add legacy-peer-deps=true'];
  expect((await box.fails('add tick@2 watch@1', advice)).stderr).not.toContain('--force');
  box.write({ '.npmrc': 'legacy-peer-deps=true' });
  await box.ok('add tick@2 watch@1');
});

test("a copy for a wheel's build changes no file, and its messages name the project's", async ({
  box,
}) => {
  const registry = await startRegistry(box);
  registry.publish('clock', '1.0.0', notingScripts(box).scripts('clock'));
  box.install('app', { npm: { clock: '1' } });
  project(box, {});
  box.write({ 'package.json': '{}' });
  const { stderr } = await box.ok(['artifact', 'install', '--into', box.temp, 'app']);
  expect(stderr).toContain(`{ "clock": true } to ${box.path('package.json')};`);
  expect([readdirSync(box.work), box.read('package.json')]).toEqual([
    ['package.json', 'pyproject.toml'],
    '{}',
  ]);
});

test("pnpm's own install is used as it is, until a setting changes", async ({ box }) => {
  const registry = await startRegistry(box);
  const pnpm = await useManager(box, 'pnpm 12');
  registry.publish('clock', '1.0.0');
  project(box, entryOf('clock'));
  box.write({
    'package.json': { dependencies: { clock: '1' } },
    '.npmrc': `registry=${registry.origin}`,
  });
  await pnpm('install');
  freshClone(box);
  await pnpm('install --frozen-lockfile');
  await box.ok('build --locked', NO_PROGRAMS);
  expect(await builtValue(box)).toEqual(['clock@1.0.0']);
  box.write({ 'pnpm-workspace.yaml': 'overrides: { clock: "2" }' });
  await box.fails('build', ['pnpm is not on PATH'], NO_PROGRAMS);
});
