// Install scripts, the fields that change what is installed, and calmjs add and remove.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import { builtValue, entryOf, freshClone, useManager } from '../support/package-managers.js';
import { eventually, test } from '../support/sandbox.js';
import { library, project, written } from '../support/site.js';

/** Harmless scripts that note their package's name, and the names that have been noted. */
function noting(box) {
  const file = path.join(box.root, 'ran');
  box.env.NOTES = file;
  const scripts = (name, event = 'postinstall') => ({
    scripts: { [event]: `echo ${name} >> "$NOTES"` },
  });
  return {
    scripts,
    ran: () => (existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n').sort() : []),
  };
}

test.for(['npm 10', 'npm 12'])(
  'under %s only chosen and approved packages run scripts',
  async (manager, { box }) => {
    const registry = await startRegistry(box);
    await useManager(box, manager);
    const { scripts, ran } = noting(box);
    for (const name of ['deep', 'tool', 'denied', 'inner', 'impostor'])
      registry.publish(name, '1.0.0', scripts(name));
    registry.publish('theirs', '1.0.0', { ...scripts('theirs'), dependencies: { deep: '1' } });
    registry.publish('mine', '1.0.0', {
      ...scripts('mine'),
      dependencies: { denied: '1', inner: '1' },
    });
    library(box, 'ui', {
      'package.json': {
        dependencies: { theirs: '1', inner: 'npm:impostor@1' },
        devDependencies: { tool: '1' },
        allowScripts: { theirs: true },
      },
    });
    project(box, { 'package.json': { allowScripts: { denied: false, inner: true } } }, ['acme-ui']);
    const isStrict = manager === 'npm 12';
    const { stderr } = await box.ok('add mine@1');
    expect(stderr.match(/.*allowScripts.*/g)).toEqual([
      expect.stringContaining(
        `scripts of deep, impostor, ${isStrict ? 'mine, ' : ''}theirs, tool were not run`,
      ),
    ]);
    expect(ran()).toEqual(isStrict ? [] : ['mine']);

    box.write({
      'package.json': { allowScripts: { mine: true, 'theirs@1.0.0': true, 'deep@2.0.0': true } },
    });
    expect((await box.ok('add mine@1')).stderr).toContain(
      'scripts of deep, impostor, tool were not run',
    );
    expect(ran()).toEqual(['mine', 'theirs']);
  },
);

test("a folder is prepared if it is the project's, and never if it is a Python package's", async ({
  box,
}) => {
  await startRegistry(box);
  await useManager(box, 'npm 11');
  const { scripts, ran } = noting(box);
  const prepare = 'echo "module.exports = 1" > index.js';
  library(box, 'ui', {
    'package.json': { dependencies: { theirs: 'file:./vendor' } },
    'vendor/package.json': { name: 'theirs', version: '1.0.0', ...scripts('theirs', 'prepare') },
  });
  project(box, {}, ['acme-ui']);
  box.write({ 'vendor/package.json': { name: 'mine', version: '1.0.0', scripts: { prepare } } });
  expect((await box.ok('add ./vendor')).stderr).toMatch(
    /scripts of file:.*acme_ui.frontend.vendor were not run/,
  );
  expect(box.json('package.json').dependencies).toEqual({ mine: 'file:vendor' });
  expect(box.has('.calmjs/node_modules/mine/index.js')).toBe(true);
  await useManager(box, 'npm 10');
  await box.fails('remove mine', ['without running a script that is not approved', 'npm 11']);
  expect(ran()).toEqual([]);
});

test("with the project's own lock file, a denial holds and a copied declaration is not a choice", async ({
  box,
}) => {
  const registry = await startRegistry(box);
  await useManager(box, 'npm 10');
  const { scripts, ran } = noting(box);
  for (const name of ['theirs', 'denied', 'mine']) registry.publish(name, '1.0.0', scripts(name));
  library(box, 'ui', { 'package.json': { dependencies: { theirs: '1' } } });
  project(box, entryOf('theirs'), ['acme-ui']);
  const own = { ...scripts('root').scripts, ...scripts('prepared', 'prepare').scripts };
  box.write({
    'package.json': {
      dependencies: { denied: '1', mine: '1' },
      allowScripts: { denied: false },
      scripts: own,
    },
  });
  await box.ok('npm --install -m -- --package-lock-only --ignore-scripts');
  expect((await box.ok('build --locked')).stderr).toContain('scripts of theirs were not run');
  expect([ran(), box.has('calmjs-lock.json')]).toEqual([['mine', 'prepared', 'root'], false]);
});

test('overrides and resolutions take effect, with paths from their own file', async ({ box }) => {
  const registry = await startRegistry(box);
  for (const name of ['a', 'b', 'c'])
    for (const version of ['1.0.0', '2.0.0']) registry.publish(name, version);
  registry.publish('clock', '1.0.0', { dependencies: { a: '1', b: '1', c: '1' } });
  const fields = {
    dependencies: { clock: '1' },
    overrides: { clock: { a: 'file:./fork' } },
    resolutions: { '**/b': '2.0.0' },
    pnpm: { overrides: { 'clock>c': '2' } },
  };
  project(box, {
    ...entryOf('clock'),
    'package.json': fields,
    'fork/package.json': { name: 'a', version: '1.0.1' },
    'fork/index.js': "module.exports = 'fork';",
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  expect(await builtValue(box)).toEqual(['clock@1.0.0 fork b@2.0.0 c@2.0.0']);
  expect(box.read('calmjs-lock.json').match(/file:[^"]*/g)).toEqual(['file:fork']);
  box.write({ 'frontend/fork/index.js': "module.exports = 'edited';" });
  await box.ok('build --locked');
  expect(await builtValue(box)).toEqual(['clock@1.0.0 edited b@2.0.0 c@2.0.0']);

  box.write({ 'frontend/patches/b.patch': '' });
  for (const [more, words] of [
    [{ resolutions: { b: 'patch:b@1#./b.patch' } }, '"resolutions" has a rule for b'],
    [{ pnpm: { patchedDependencies: { b: 'b.patch' } } }, '"pnpm.patchedDependencies"'],
    [{ scripts: { postinstall: 'patch-package' }, allowScripts: {} }, '"scripts.postinstall"'],
    [{ allowScripts: ['b'] }, '"allowScripts" must give true or false'],
  ]) {
    box.write({ 'frontend/package.json': { ...fields, ...more } });
    await box.fails('build', [`frontend/package.json:1: ${words}`]);
  }
});

test('a patch is applied by npm 12, and refused under an older one', async ({ box }) => {
  const registry = await startRegistry(box);
  registry.publish('clock', '1.0.0');
  const patch = (word) =>
    `--- a/index.js\n+++ b/index.js\n@@ -1,1 +1,1 @@\n-module.exports = ["clock@1.0.0"].join(' ');\n+module.exports = '${word}';\n`;
  const manifest = {
    dependencies: { clock: '1' },
    patchedDependencies: { 'clock@1.0.0': 'patches/clock.patch' },
  };
  project(box, {
    ...entryOf('clock'),
    'package.json': manifest,
    'patches/clock.patch': patch('first'),
  });
  await useManager(box, 'npm 10');
  await box.fails('build', ['"patchedDependencies" has no effect under npm 10']);
  await useManager(box, 'npm 12');
  await box.ok('build');
  expect(await builtValue(box)).toEqual(['first']);
  box.write({ 'frontend/patches/clock.patch': patch('second') });
  await box.fails('build --locked', ['would have to change', 'with the patch']);
  await box.ok('build');
  expect(await builtValue(box)).toEqual(['second']);
});

test('any .npmrc gives a whole lock file, which a warm cache serves without the registry', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  registry.publish('tick', '1.0.0');
  registry.publish('clock', '1.0.0', { dependencies: { tick: '1' } });
  const odd = 'save=false\ndry-run=true\nglobal=true\npackage-lock=false\npackage-lock-only=true\n';
  project(box, {
    ...entryOf('clock'),
    'package.json': { dependencies: { clock: '1' } },
    '.npmrc': odd,
  });
  expect((await box.ok('build')).stderr).toContain('installed 2 npm packages, and wrote');
  const lock = box.read('calmjs-lock.json');
  expect(lock.match(/"integrity"/g)).toHaveLength(2);
  rmSync(box.path('calmjs-lock.json'));
  await box.ok('build');
  expect(box.read('calmjs-lock.json')).toBe(lock);

  registry.stop();
  freshClone(box);
  await box.ok('build --locked');
  expect(await builtValue(box)).toEqual(['clock@1.0.0 tick@1.0.0']);
});

test('add and remove edit one line, tell of a conflict, and change nothing when they fail', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  for (const version of ['1.0.0', '2.0.0']) registry.publish('clock', version);
  for (const name of ['webpack', 'babel-loader']) registry.publish(name, '5.0.0');
  library(box, 'ui', { 'package.json': { dependencies: { clock: '^1' } } });
  const original = '{\r\n\t"private": true\r\n}\r\n';
  project(box, { ...entryOf('clock'), 'package.json': original }, ['acme-ui']);
  expect((await box.ok('add clock')).stderr).toContain(
    'conflict over clock: shop -> acme-ui asks for ^1, and now gets ^2.0.0',
  );
  expect(box.read('frontend/package.json')).toBe(
    '{\r\n\t"private": true,\r\n\t"dependencies": {\r\n\t\t"clock": "^2.0.0"\r\n\t}\r\n}\r\n',
  );
  await box.ok('build --locked', { env: { PATH: '' } });
  expect(await builtValue(box)).toEqual(['clock@2.0.0']);

  const state = () => [
    box.read('frontend/package.json'),
    box.read('calmjs-lock.json'),
    written(box),
  ];
  const before = state();
  await box.fails('add clock==1.0.0', ['calmjs add "clock@1.0.0"']);
  await box.fails('add ./absent', ['absent does not exist']);
  await box.fails('add webpack@5 clock@3', ['No matching version found for clock@3']);
  await box.fails(['add', 'two words'], ['not the name of an npm package']);
  await box.fails('remove clok', ['Did you mean clock?']);
  registry.publish('slow', '1.0.0', {
    scripts: { postinstall: 'touch "$INIT_CWD/../started"; sleep 3' },
  });
  box.write({ 'package.json': { allowScripts: { slow: true } } });
  const adding = box.start('add slow@1');
  await eventually(() => box.has('started')).toBe(true);
  adding.kill('SIGINT');
  await adding;
  expect(state()).toEqual(before);

  expect((await box.ok('add -D webpack@5 babel-loader@5')).stderr).toMatch(
    /installed for nothing.*calmjs remove babel-loader webpack\n/,
  );
  expect((await box.ok('remove babel-loader webpack clock')).stderr).toContain(
    'clock stays installed',
  );
  expect(box.read('frontend/package.json')).toBe(original);
  expect(Object.keys(box.json('calmjs-lock.json').packages)).toEqual(['', 'node_modules/clock']);
});

test('in a library, add edits the package.json that its wheel carries', async ({ box }) => {
  const registry = await startRegistry(box);
  for (const name of ['clock', 'tool']) registry.publish(name, '1.0.0');
  project(box, {}, [], '[project.entry-points."calmjs.frontend"]\nui = "shop.ui"');
  box.write({ 'src/shop/ui/index.js': '' });
  await box.ok('add -D tool');
  await box.ok('add clock');
  expect([box.json('src/shop/ui/package.json'), box.json('package.json')]).toEqual([
    { private: true, dependencies: { clock: '^1.0.0' } },
    { private: true, devDependencies: { tool: '^1.0.0' } },
  ]);
  await box.ok('remove clock');
  expect(box.json('src/shop/ui/package.json')).toEqual({ private: true });
});
