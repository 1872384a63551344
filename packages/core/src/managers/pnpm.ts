import path from 'node:path';
import type { JsonObject } from '../files/json.js';
import { readTextIfAny, splitLines } from '../files/text.js';
import { sectionOf } from '../manifest/override-rules.js';
import type { Driver, NpmProject, PackageManager } from './manager.js';
import { inManifest, patchesIn, readManifest } from './package-json.js';
import { PNPM_WORKSPACE_FILE } from './workspaces.js';

/** pnpm 10 lists the names, and later versions have one table for both answers. */
const approvalsIn = (settings: JsonObject): JsonObject => ({
  ...Object.fromEntries(
    [settings.onlyBuiltDependencies ?? []].flat().map((name) => [String(name), true]),
  ),
  ...sectionOf(settings, 'allowBuilds'),
});

function settingsOf(major: number, project: NpmProject): Driver['settings'] {
  const { installFolder, pnpmSettings } = project;
  const manifest = readManifest(installFolder);
  const sources = major < 11 ? [pnpmSettings, sectionOf(manifest, 'pnpm')] : [pnpmSettings];
  const placeOf = (key: string): string =>
    `${key} in ${path.join(installFolder, PNPM_WORKSPACE_FILE)}`;
  const setting = (key: string, ...more: JsonObject[]) => ({
    place: placeOf(key),
    tables: [...sources.map((source) => sectionOf(source, key)), ...more],
  });
  return {
    overrides: setting('overrides', sectionOf(manifest, 'resolutions')),
    patchedDependencies: setting('patchedDependencies'),
    packageExtensions: setting('packageExtensions'),
    allowScripts:
      major < 10
        ? inManifest(installFolder, 'allowScripts')
        : {
            place: placeOf(major < 11 ? 'onlyBuiltDependencies' : 'allowBuilds'),
            tables: sources.map(approvalsIn),
          },
  };
}

export const PNPM: PackageManager = {
  name: 'pnpm',
  howToGet: 'Run corepack enable, or npm install --global pnpm.',
  lockFiles: ['pnpm-lock.yaml'],
  newLockFile: 'pnpm-lock.yaml',
  overrideField: 'resolutions',
  memberProtocol: 'workspace:',
  stateFiles: ['.pnpm/lock.yaml'],
  settingFiles({ installFolder, pnpmSettings }) {
    const names = ['.npmrc', PNPM_WORKSPACE_FILE, '.pnpmfile.cjs', '.pnpmfile.mjs'];
    return [
      ...names.map((name) => path.join(installFolder, name)),
      ...patchesIn(installFolder, pnpmSettings, sectionOf(readManifest(installFolder), 'pnpm')),
    ];
  },
  hasInstalledLock({ installFolder, lockFile }) {
    const copy = readTextIfAny(path.join(installFolder, 'node_modules/.pnpm/lock.yaml'));
    return copy !== '' && copy === readTextIfAny(lockFile);
  },
  driver(major, project) {
    const asksForApproval = major >= 10;
    const scriptFlags = asksForApproval ? [] : ['--ignore-scripts'];
    const flags = [
      '--config.confirm-modules-purge=false',
      '--config.lockfile=true',
      ...scriptFlags,
    ];
    // Older versions go by NODE_ENV, and --dev would mean "only".
    const withDevDependencies = major < 11 ? ['--prod=false'] : [];
    const modes = { production: ['--prod'], development: withDevDependencies };
    return {
      install: ['install', '--no-frozen-lockfile', ...withDevDependencies, ...flags],
      frozen: () => [['install', '--frozen-lockfile', ...withDevDependencies, ...flags]],
      outOfDate: /ERR_PNPM_(OUTDATED_LOCKFILE|LOCKFILE_CONFIG_MISMATCH)/,
      upgrade: (names) => ['update', ...names, '--recursive', '--no-save', ...flags],
      add: (specs) => ['add', ...specs, '--config.ignore-workspace-root-check=true', ...flags],
      lockOnly: ['--lockfile-only', '--ignore-scripts'],
      // Under CI it would refuse the manifest that was just generated.
      plainInstall: (mode) => [
        'install',
        ...(mode ? modes[mode] : []),
        '--config.frozen-lockfile=false',
        ...scriptFlags,
      ],
      ...(asksForApproval
        ? { approvalNotice: /(Ignored build scripts.*?|Run "pnpm approve-builds".*?)[\s\u2502]*$/ }
        : { skipsOwnScripts: true }),
      followsMemberLock: true,
      memberRange: 'workspace:^',
      settings: settingsOf(major, project),
      explain: (output) => ({
        lines: splitLines(output).filter((line) => !/^(Progress|Packages): |^[+-]+$/.test(line)),
        ...(output.includes('ERR_PNPM_IGNORED_BUILDS') && {
          hint: `Set each to true or false under allowBuilds in ${PNPM_WORKSPACE_FILE}.`,
        }),
      }),
    };
  },
};
