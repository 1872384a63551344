import path from 'node:path';
import { readPyproject as readToml } from '../python/pyproject.js';
import type { PackageManager } from './manager.js';
import { inManifest, manifestIn, patchesIn, readManifest } from './package-json.js';

export const BUN: PackageManager = {
  name: 'bun',
  howToGet: 'Run npm install --global bun.',
  lockFiles: ['bun.lock', 'bun.lockb'],
  newLockFile: 'bun.lock',
  overrideField: 'overrides',
  stateFiles: [],
  settingFiles: ({ installFolder }) => [
    ...['.npmrc', 'bunfig.toml'].map((name) => path.join(installFolder, name)),
    ...patchesIn(installFolder, readManifest(installFolder)),
  ],
  async privateScopes(folder) {
    const file = path.join(folder, 'bunfig.toml');
    const names = Object.keys((await readToml(file)).table('install', 'scopes'));
    return names.map((name) => ({ file, scope: name.replace(/^@?/, '@') }));
  },
  driver(_, { installFolder }) {
    const { trustedDependencies } = readManifest(installFolder);
    const trusted = [trustedDependencies ?? []].flat();
    return {
      install: ['install'],
      frozen: () => [['install', '--frozen-lockfile']],
      outOfDate: /lockfile is frozen/,
      upgrade: (names) => ['update', ...names, '--recursive', '--no-cache'],
      add: (specs) => ['add', ...specs],
      lockOnly: ['--lockfile-only', '--ignore-scripts'],
      plainInstall: (mode) => ['install', ...(mode === 'production' ? ['--production'] : [])],
      approvalNotice: /^(Blocked \d+ postinstall.*)/,
      memberRange: 'workspace:^',
      settings: {
        overrides: inManifest(installFolder, 'overrides', 'resolutions'),
        patchedDependencies: inManifest(installFolder, 'patchedDependencies'),
        allowScripts: {
          place: `the list "trustedDependencies" in ${manifestIn(installFolder)}`,
          hasDefaults: !trustedDependencies,
          tables: [Object.fromEntries(trusted.map((name) => [String(name), true]))],
        },
      },
    };
  },
};
