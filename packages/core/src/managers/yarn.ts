import { homedir } from 'node:os';
import path from 'node:path';
import querystring from 'node:querystring';
import { CalmjsError } from '../base/errors.js';
import { foldersUpFrom } from '../files/paths.js';
import { readTextIfAny } from '../files/text.js';
import { sectionOf } from '../manifest/override-rules.js';
import { INSTALL_SECTIONS, PACKAGE_SECTIONS } from '../manifest/sections.js';
import { splitSpec } from '../manifest/specs.js';
import type { Driver, NpmProject, PackageManager, ScopeSetting } from './manager.js';
import { dependenciesIn, inManifest, readManifest } from './package-json.js';
import { askManager } from './run-manager.js';
import { readYaml } from './workspaces.js';

/** What Yarn asks if no setting names a registry. */
const YARNS_OWN_REGISTRY = /\/\/\w+\.yarnpkg\./;

const isModernLock = (text: string): boolean => /^__metadata:/m.test(text);

/** Each entry of a lock file starts with the requests that it answers, as in `a@^1, "@b/c@2":`. */
const HEADING = /^[^\s#].*(?=:\r?$)/gm;
const requestsIn = (heading: string): string[] => heading.replaceAll('"', '').split(', ');
const lockedRequests = (lock: string): Set<string> =>
  new Set(lock.match(HEADING)?.flatMap(requestsIn));

/** The entry that answers the request `known` answers `added` too. */
function withRequest(lock: string, known: string, added: string): string {
  if (lockedRequests(lock).has(added)) return lock;
  return lock.replace(HEADING, (heading) => {
    const requests = requestsIn(heading);
    if (!requests.includes(known)) return heading;
    return `"${[...requests, added].join(isModernLock(lock) ? ', ' : '", "')}"`;
  });
}

/** Yarn 1 upgrades only what the root of a workspace lists itself. */
function withoutPackages(lock: string, names: readonly string[]): string {
  const isNamed = (request: string): boolean => names.includes(splitSpec(request)[0]);
  const entries = lock.split(/^(?=[^\s#])/m);
  return entries.filter((entry) => ![...lockedRequests(entry)].some(isNamed)).join('');
}

/** Yarn 1 overlooks the members of a workspace when it is told to keep its lock file. */
function unlockedNames({ lockFile, folders }: NpmProject): string[] {
  const text = readTextIfAny(lockFile);
  if (isModernLock(text)) return [];
  const locked = lockedRequests(text);
  const manifests = folders.map(readManifest);
  const isLocal = (name: string, range: string): boolean =>
    /^(file|link):|^\./.test(range) || manifests.some((member) => member.name === name);
  return manifests
    .flatMap((manifest) => dependenciesIn(manifest, INSTALL_SECTIONS))
    .filter(([name, range]) => !isLocal(name, range) && !locked.has(`${name}@${range}`))
    .map(([name]) => name);
}

/** Yarn writes `patch:SOURCE#PATH&PATH::PARAMETERS`, where `~/` is the root of the workspace. */
function patchesOf(folder: string, installFolder: string): string[] {
  return dependenciesIn(readManifest(folder), [...PACKAGE_SECTIONS, 'resolutions'])
    .filter(([, range]) => range.startsWith('patch:'))
    .flatMap(([, range]) => range.split('::')[0]?.split('#')[1]?.split('&') ?? [])
    .map((written) => querystring.unescape(written).replace(/^optional!/, ''))
    .map((name) =>
      name.startsWith('~/') ? path.join(installFolder, name.slice(2)) : path.resolve(folder, name),
    );
}

async function privateScopes(folder: string): Promise<ScopeSetting[]> {
  const classic = path.join(folder, '.yarnrc');
  const modern = path.join(folder, '.yarnrc.yml');
  const classicScopes = readTextIfAny(classic).match(/(?<=^"?)@[^:\s]+(?=:registry)/gm) ?? [];
  const modernNames = Object.keys(sectionOf((await readYaml(modern)) ?? {}, 'npmScopes'));
  return [
    ...classicScopes.map((scope) => ({ file: classic, scope })),
    ...modernNames.map((name) => ({ file: modern, scope: `@${name}` })),
  ];
}

const commonSettings = ({ installFolder }: NpmProject): Driver['settings'] => ({
  overrides: inManifest(installFolder, 'resolutions'),
  allowScripts: inManifest(installFolder, 'allowScripts'),
});

function classicDriver(project: NpmProject): Driver {
  const flags = ['--production=false', '--non-interactive', '--ignore-scripts'];
  const hasLocalPackages = project.folders
    .flatMap((folder) => dependenciesIn(readManifest(folder)))
    .some(([, range]) => range.startsWith('file:'));
  // It would keep its old copies. The flag also skips the check of the lock file, so this comes last.
  const copyAgain = ['install', '--skip-integrity-check', '--pure-lockfile', ...flags];
  return {
    install: ['install', ...flags],
    frozen: (hasNodeModules) => [
      ['install', '--frozen-lockfile', ...flags],
      ...(hasNodeModules && hasLocalPackages ? [copyAgain] : []),
    ],
    outOfDate: /lockfile needs to be updated/,
    upgrade: (names) => [names.length > 0 ? 'install' : 'upgrade', ...flags],
    withoutPackages,
    withRange: (lock, name, version, range) =>
      withRequest(lock, `${name}@${version}`, `${name}@${range}`),
    add: (specs) => ['add', ...specs, '--ignore-workspace-root-check', ...flags],
    plainInstall: (mode) => [
      'install',
      ...(mode ? [`--production=${mode === 'production'}`] : []),
      '--ignore-scripts',
    ],
    skipsOwnScripts: true,
    memberRange: '*',
    settings: commonSettings(project),
    readsNpmrcAbove: true,
  };
}

const PLUG_N_PLAY_FILES = ['.pnp.cjs', '.pnp.js', '.pnp.loader.mjs', '.pnp.data.json'];

async function modernDriver(project: NpmProject): Promise<Driver> {
  const { installFolder } = project;
  const inProject = (name: string): string => path.join(installFolder, name);
  const setting = (...args: string[]) =>
    askManager(YARN, ['config', 'get', ...args], installFolder);
  const isPlugNPlay = (await setting('nodeLinker')) === 'pnp';
  const yarnrc = (await readYaml(inProject('.yarnrc.yml'))) ?? {};
  const extensions = {
    place: `packageExtensions in ${inProject('.yarnrc.yml')}`,
    tables: [sectionOf(yarnrc, 'packageExtensions')],
  };
  return {
    install: ['install'],
    frozen: () => [['install', '--immutable']],
    outOfDate: /YN0028/,
    upgrade: (names) => ['up', '--recursive', ...(names.length > 0 ? names : ['*', '@*/*'])],
    withRange: (lock, name, version, range) =>
      withRequest(lock, `${name}@npm:${version}`, `${name}@npm:${range}`),
    add: (specs) => ['add', ...specs],
    lockOnly: ['--mode=update-lockfile'],
    plainInstall: (mode) =>
      mode === 'production' ? ['workspaces', 'focus', '--production'] : ['install'],
    env: {
      YARN_ENABLE_SCRIPTS: 'false',
      // Under CI it would refuse to write the lock file.
      YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
      // The bundlers need a node_modules. The state of the project's own install stays as it is.
      ...(isPlugNPlay && {
        YARN_NODE_LINKER: 'node-modules',
        YARN_INSTALL_STATE_PATH: inProject('node_modules/.install-state.gz'),
        YARN_PNP_UNPLUGGED_FOLDER: inProject('node_modules/.unplugged'),
      }),
    },
    keptFiles: ['.yarnrc.yml', ...(isPlugNPlay ? PLUG_N_PLAY_FILES : [])].map(inProject),
    followsMemberLock: true,
    memberRange: 'workspace:^',
    settings: { ...commonSettings(project), packageExtensions: extensions },
    async registryKeys() {
      const scopes = await setting('npmScopes', '--json');
      const hasOwnRegistry = !YARNS_OWN_REGISTRY.test(await setting('npmRegistryServer'));
      const keys = Object.keys(scopes === 'undefined' ? {} : JSON.parse(scopes)).map(
        (scope) => `@${scope}:registry`,
      );
      return hasOwnRegistry ? ['registry', ...keys] : keys;
    },
  };
}

export const YARN: PackageManager = {
  name: 'yarn',
  howToGet: 'Run corepack enable, or npm install --global yarn.',
  lockFiles: ['yarn.lock'],
  newLockFile: 'yarn.lock',
  overrideField: 'resolutions',
  stateFiles: ['.yarn-integrity', '.yarn-state.yml'],
  settingFiles: ({ installFolder, folders }) => [
    ...[...new Set([...foldersUpFrom(installFolder), homedir()])].flatMap((folder) =>
      ['.npmrc', '.yarnrc', '.yarnrc.yml'].map((name) => path.join(folder, name)),
    ),
    ...['releases', 'plugins'].map((name) => path.join(installFolder, '.yarn', name)),
    ...folders.flatMap((folder) => patchesOf(folder, installFolder)),
  ],
  unlockedNames,
  privateScopes,
  driver(major, project) {
    const { lockFile } = project;
    const text = readTextIfAny(lockFile);
    // Either would convert the other's file, and choose versions anew.
    if (text.trim() && isModernLock(text) !== major >= 2) {
      throw new CalmjsError(
        `${lockFile} was written by another major version than Yarn ${major}, which is on PATH`,
        {
          hint: 'Name the right one under "packageManager" in package.json, and run corepack enable.',
        },
      );
    }
    return major < 2 ? classicDriver(project) : modernDriver(project);
  },
};
