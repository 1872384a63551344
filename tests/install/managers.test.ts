// The same project under each real package manager, as the member of a workspace.
import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import {
  builtValue,
  editManifest,
  entryOf,
  freshClone,
  legacyLock,
  notingScripts,
  registrySettings,
  useManager,
} from '../support/package-managers.js';
import { test } from '../support/sandbox.js';
import { library, project } from '../support/site.js';

const LOCKS = {
  npm: 'package-lock.json',
  yarn: 'yarn.lock',
  pnpm: 'pnpm-lock.yaml',
  bun: 'bun.lock',
};
const MANAGERS = ['npm 10', 'npm 11', 'npm 12', 'yarn 1', 'yarn 4', 'pnpm 10', 'pnpm 12', 'bun'];
const MEMBERS = ['apps/*', 'libs/*'];

/** The files of the workspace's root, in which `manager` is told to run one script and not another. */
function rootFiles(manager, scripts) {
  const manifest = { name: 'all', private: true, workspaces: MEMBERS, scripts };
  const answers = { built: true, denied: false };
  if (manager === 'bun') return { 'package.json': { ...manifest, trustedDependencies: ['built'] } };
  if (!manager.startsWith('pnpm'))
    return { 'package.json': { ...manifest, allowScripts: answers } };
  const approvals =
    manager === 'pnpm 10' ? { onlyBuiltDependencies: ['built'] } : { allowBuilds: answers };
  return {
    'package.json': manifest,
    'pnpm-workspace.yaml': `packages: ${JSON.stringify(MEMBERS)}\n${Object.entries(approvals).map(([key, value]) => `${key}: ${JSON.stringify(value)}`)}\n`,
  };
}

test.for(MANAGERS)(
  '%s installs, locks and upgrades what Python packages need',
  async (manager, { box }) => {
    const run = await useManager(box, manager);
    const open = await startRegistry(box, { isDefault: false });
    const closed = await startRegistry(box, { isDefault: false });
    box.env.NODE_EXTRA_CA_CERTS = undefined;
    const { scripts, ran } = notingScripts(box);
    const [name] = manager.split(' ');
    const lock = `../../${LOCKS[name]}`;
    for (const item of ['tick', 'clock', 'sibling']) open.publish(item, '1.0.0');
    for (const item of ['built', 'denied']) open.publish(item, '1.0.0', scripts(item));
    closed.publish('@corp/ui', '1.0.0');
    closed.publish('@corp/dial', '1.0.0', { dependencies: { clock: '^1' } });
    box.write({
      ...registrySettings(manager, open.origin, { corp: closed.origin }),
      ...rootFiles(manager, {}),
      'libs/sibling/package.json': { name: 'sibling', version: '1.0.0' },
      'libs/member/package.json': { name: 'member', version: '1.0.0' },
      'libs/sibling/index.js': "module.exports = 'member';",
      'apps/shop/package.json': { name: 'shop', version: '1.0.0', dependencies: { clock: '^1' } },
    });
    await run('install');
    box.write(rootFiles(manager, scripts('own').scripts));
    box.work = box.path('apps/shop');
    const needs = { '@corp/dial': '^1', tick: '^1', built: '1', denied: '1' };
    library(box, 'dial', {
      'package.json': { dependencies: { ...needs, member: '^1' } },
      'index.js': "import t from 'tick'; import d from '@corp/dial'; export default [t, d];",
    });
    project(box, entryOf('sibling', '@corp/ui', 'dial'), ['acme-dial']);
    const entries = {
      '@corp/dial': { version: '1.0.0', dependencies: { clock: '^1' } },
      tick: { version: '1.0.0' },
      built: { version: '1.0.0', hasInstallScript: true },
      denied: { version: '1.0.0', hasInstallScript: true },
    };
    box.write({ 'calmjs-lock.json': legacyLock(needs, entries, { supplementsOwnLock: true }) });
    for (const item of ['tick', 'clock']) open.publish(item, '1.1.0');

    const { stderr } = await box.ok('add sibling @corp/ui');
    expect(stderr).toContain(
      'migrated calmjs-lock.json; commit its removal, with package.json and',
    );
    expect(stderr).not.toContain('->');
    expect([box.has('calmjs-lock.json'), box.json('package.json').calmjs.managed]).toEqual([
      false,
      { ...needs, member: name === 'pnpm' ? 'workspace:^1' : '^1' },
    ]);
    expect(ran()).toEqual(['built', 'own']);

    const files = () => [lock, 'package.json', '../../package.json'].map(box.read);
    const before = files();
    freshClone(box, '../../node_modules');
    await box.ok('build --locked', { env: { CI: 'true', NODE_ENV: 'production' } });
    const value = (tick, clock) => [
      'member',
      '@corp/ui@1.0.0',
      [`tick@${tick}`, `@corp/dial@1.0.0 clock@${clock}`],
    ];
    expect(await builtValue(box)).toEqual(value('1.0.0', '1.0.0'));
    expect(files()).toEqual(before);
    expect((await box.ok('build --locked', { env: { PATH: '' } })).stderr).toMatch(/^up to date/);

    editManifest(box, ({ dependencies }) => Object.assign(dependencies, { clock: '^1.1' }));
    await box.fails('build --locked', [`${LOCKS[name]} would have to change`]);
    box.write({ 'package.json': before[1] });
    open.publish('tick', '1.2.0');
    await box.ok('build --upgrade-package tick');
    expect(await builtValue(box)).toEqual(value('1.2.0', '1.0.0'));
    await box.ok('build --upgrade');
    expect(await builtValue(box)).toEqual(value('1.2.0', '1.1.0'));
    expect(files().slice(1)).toEqual(before.slice(1));
    expect([ran(), open.requests.filter((path) => /corp|sibling|member/.test(path))]).toEqual([
      ['built', 'own'],
      [],
    ]);
    expect(box.has('../../.pnp.cjs')).toBe(manager === 'yarn 4');
  },
);
