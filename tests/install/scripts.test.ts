// Install scripts. managers.test.ts shows an approval and a denial under each manager.
import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import { editManifest, notingScripts, useManager } from '../support/package-managers.js';
import { test } from '../support/sandbox.js';
import { library, project } from '../support/site.js';

test('only the project approves a script, and only that of the package that it means', async ({
  box,
}) => {
  const registry = await startRegistry(box);
  await useManager(box, 'npm 10');
  const { scripts, ran } = notingScripts(box);
  for (const name of ['deep', 'mine', 'impostor']) registry.publish(name, '1.0.0', scripts(name));
  registry.publish('theirs', '1.0.0', { ...scripts('theirs'), dependencies: { deep: '1' } });
  const dependencies = { theirs: '1', inner: 'npm:impostor@1' };
  library(box, 'ui', { 'package.json': { dependencies, allowScripts: { theirs: true } } });
  project(box, {}, ['acme-ui']);
  box.write({ 'package.json': { allowScripts: { inner: true }, ...scripts('own', 'prepare') } });
  expect((await box.ok('add mine@1')).stderr.match(/.*allowScripts.*/g)).toEqual([
    expect.stringContaining('scripts of deep, impostor, mine, theirs were not run'),
  ]);
  expect(ran()).toEqual(['own']);

  const answers = { mine: false, 'theirs@1.0.0': true, 'deep@2.0.0': true };
  editManifest(box, ({ allowScripts }) => Object.assign(allowScripts, answers));
  expect((await box.ok('add mine')).stderr).toContain('scripts of deep, impostor were not run');
  expect(ran()).toEqual(['own', 'theirs']);

  // npm 10 would run this one whatever it is told.
  library(box, 'ui', {
    'package.json': { dependencies: { folder: 'file:./vendor' } },
    'vendor/package.json': { name: 'folder', version: '1.0.0', ...scripts('folder', 'prepare') },
  });
  await box.fails('add mine', ['acme-ui takes folder from file:', 'may run its scripts']);
});

test.for(['npm 11', 'yarn 1'])(
  'the plain install of %s runs a script once it is approved',
  async (manager, { box }) => {
    const registry = await startRegistry(box);
    await useManager(box, manager);
    const { scripts, ran } = notingScripts(box);
    registry.publish('theirs', '1.0.0', scripts('theirs'));
    box.install('lib', { npm: { theirs: '1' } });
    box.env.YARN_REGISTRY = registry.origin;
    const line = `${manager.split(' ')[0]} --install lib`;
    expect((await box.ok(line)).stderr).toMatch(
      /theirs[\s\S]*allowScripts|allowScripts[\s\S]*theirs/,
    );
    expect(ran()).toEqual([]);
    editManifest(box, (manifest) => Object.assign(manifest, { allowScripts: { theirs: true } }));
    await box.ok(line);
    expect(ran()).toEqual(['theirs']);
  },
);

test.for(['npm 12', 'pnpm 10', 'bun'])(
  'what %s says of a waiting script is passed on, and an approval takes effect',
  async (manager, { box }) => {
    const registry = await startRegistry(box);
    const run = await useManager(box, manager);
    const { scripts, ran } = notingScripts(box);
    registry.publish('clock', '1.0.0');
    registry.publish('theirs', '1.0.0', scripts('theirs'));
    project(box, {});
    box.write({
      'package.json': { dependencies: { clock: '1' } },
      '.npmrc': `registry=${registry.origin}`,
    });
    await run('install');
    expect((await box.ok('add theirs@1')).stderr).toMatch(
      /^warning: \w+ says: [\s\S]*(theirs|untrusted)/m,
    );
    expect(ran()).toEqual([]);
    const approval = {
      'npm 12': { allowScripts: { theirs: true } },
      'pnpm 10': { pnpm: { onlyBuiltDependencies: ['theirs'] } },
      bun: { trustedDependencies: ['theirs'] },
    };
    editManifest(box, (manifest) => Object.assign(manifest, approval[manager]));
    await box.ok('add theirs');
    expect(ran()).toEqual(['theirs']);
  },
);
