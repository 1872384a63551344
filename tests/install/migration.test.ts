// From both forms of calmjs-lock.json. managers.test.ts migrates under the other managers.
import { mkdirSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import {
  builtValue,
  entryOf,
  freshClone,
  legacyLock,
  useManager,
} from '../support/package-managers.js';
import { test } from '../support/sandbox.js';
import { library, project } from '../support/site.js';

const CLOCK = { version: '1.0.0', dependencies: { tick: '^1' } };

async function registryWithClock(box) {
  const registry = await startRegistry(box);
  for (const version of ['1.0.0', '2.0.0']) registry.publish('tick', version);
  registry.publish('clock', '1.0.0', { dependencies: CLOCK.dependencies });
  return () => {
    for (const version of ['1.1.0', '2.1.0']) registry.publish('tick', version);
    registry.publish('clock', '1.1.0', { dependencies: CLOCK.dependencies });
  };
}

test("a project's only lock file keeps every version, and the copies for editors go", async ({
  box,
}) => {
  const publishNewer = await registryWithClock(box);
  const npm = await useManager(box, 'npm');
  publishNewer();
  const declare = (clock) => library(box, 'ui', { 'package.json': { dependencies: { clock } } });
  project(box, entryOf('clock'), ['acme-ui']);
  box.write({
    'calmjs-lock.json': legacyLock({ clock: '^1' }, { clock: CLOCK, tick: { version: '1.0.0' } }),
    '.calmjs/node_modules/clock/index.js': '',
  });
  box.npmPackage('clock', { 'index.js': "module.exports = 'edited';", '.calmjs-copy': '{}' });
  mkdirSync(box.path('.calmjs/names/ui'), { recursive: true });
  symlinkSync('../.calmjs/names/ui', box.path('node_modules/ui'));
  const files = ['calmjs-lock.json', 'package.json', 'package-lock.json'];

  declare('^1.1');
  await box.fails('build --locked', ['clock: 1.0.0 -> 1.1.0', 'calmjs build without --locked']);
  expect(files.filter(box.has)).toEqual(['calmjs-lock.json']);
  declare('^1');
  expect((await box.ok('build --locked')).stderr).toMatch(
    /^installed 2 npm packages, and migrated calmjs-lock.json; commit its removal, with package.json and package-lock.json$/m,
  );
  expect(await builtValue(box)).toEqual(['clock@1.0.0 tick@1.0.0']);
  expect([...files, '.calmjs/node_modules', 'node_modules/ui'].filter(box.has)).toEqual(
    files.slice(1),
  );
  freshClone(box);
  await npm('ci');
});

test.for([1, 3])(
  "a supplement is merged into the project's lock file of format %i, which keeps its versions too",
  async (format, { box }) => {
    const publishNewer = await registryWithClock(box);
    const npm = await useManager(box, 'npm');
    library(box, 'ui', { 'package.json': { dependencies: { tick: '^2' } } });
    project(
      box,
      { ...entryOf('clock', 'tick'), 'package.json': { dependencies: { clock: '^1' } } },
      ['acme-ui'],
    );
    await npm(`install --lockfile-version=${format}`, 'frontend');
    if (format === 1) freshClone(box);
    publishNewer();
    const supplement = legacyLock(
      { tick: '^2' },
      { tick: { version: '2.0.0' } },
      { supplementsOwnLock: true },
    );
    box.write({ 'calmjs-lock.json': supplement });
    await box.ok('build --locked');
    expect([await builtValue(box), box.has('calmjs-lock.json')]).toEqual([
      ['clock@1.0.0 tick@1.0.0', 'tick@2.0.0'],
      false,
    ]);
  },
);

test('what pnpm cannot take is listed, and stops --locked', async ({ box }) => {
  const publishNewer = await registryWithClock(box);
  await useManager(box, 'pnpm 10');
  publishNewer();
  library(box, 'ui', { 'package.json': { dependencies: { clock: '^1' } } });
  project(box, entryOf('clock'), ['acme-ui']);
  box.write({
    'pnpm-workspace.yaml': '{}',
    'calmjs-lock.json': legacyLock({ clock: '^1' }, { clock: CLOCK, tick: { version: '1.0.0' } }),
  });
  await box.fails('build --locked', ['tick: 1.0.0 -> 1.1.0', 'calmjs build without --locked']);
  expect((await box.ok('build')).stderr).toContain('tick: 1.0.0 -> 1.1.0');
  expect(await builtValue(box)).toEqual(['clock@1.0.0 tick@1.1.0']);
});
