// How to make a project's own package manager install what its lock file says.
import { NPM, PNPM, type Program, YARN } from '@calmjs/core/internal/manifest';

/** Follow the lock file or fail; change it as far as package.json demands; or take the newest. */
export type LockMode = 'frozen' | 'update' | 'upgrade';

export interface ManagerRun {
  readonly major: number;
  readonly mode: LockMode;
  readonly ignoresScripts: boolean;
  /** An earlier install has come to its end here. */
  readonly isInstalled: boolean;
  /** Then it is followed and written, whatever a setting says. */
  readonly hasLockFile: boolean;
  /** Some range is a `file:` path, whose files may have been edited. */
  readonly hasLocals: boolean;
}

export interface OwnManager extends Program {
  readonly lockFiles: readonly string[];
  /** What it keeps in node_modules about the last install. */
  readonly stateFiles: readonly string[];
  /** How it says that the lock file does not fit package.json. */
  readonly outOfDate: RegExp;
  /** The fields of package.json that it reads, among those that change what is installed. */
  reads(major: number): readonly string[];
  /** Whether it runs an install script that nobody has approved. */
  runsAnyScript(major: number): boolean;
  /** The commands to run, in turn. */
  commands(run: ManagerRun): string[][];
}

/** Settings in .npmrc that would make npm install elsewhere, or not at all. */
export const REALLY_INSTALL = [
  '--no-dry-run',
  '--no-global',
  '--location=project',
  '--include=dev',
];
export const QUIET = [
  '--no-audit',
  '--no-fund',
  '--no-update-notifier',
  '--no-color',
  '--loglevel=warn',
  // By default npm waits more than a minute before it admits that there is no network.
  '--fetch-retry-mintimeout=500',
  '--fetch-retry-maxtimeout=3000',
];

const scriptFlags = ({ ignoresScripts }: ManagerRun, flag = '--ignore-scripts'): string[] =>
  ignoresScripts ? [flag] : [];

export const OWN_NPM: OwnManager = {
  ...NPM,
  lockFiles: ['npm-shrinkwrap.json', 'package-lock.json'],
  stateFiles: ['.package-lock.json'],
  outOfDate: /are in sync/,
  reads: (major) => [
    'overrides',
    ...(major < 12 ? [] : ['patchedDependencies', 'packageExtensions']),
  ],
  runsAnyScript: (major) => major < 12,
  commands(run) {
    const lockFlags = ['--no-package-lock-only', ...(run.hasLockFile ? ['--package-lock'] : [])];
    const flags = [...REALLY_INSTALL, ...lockFlags, ...QUIET, ...scriptFlags(run)];
    if (run.mode === 'update') return [['install', '--save', ...flags]];
    const install = ['install', '--no-save', ...flags];
    // An update does not run the project's own scripts, which may apply patches.
    if (run.mode === 'upgrade')
      return [['update', '--no-save', '--prefer-online', ...flags], install];
    // npm ci would first delete all that is there.
    return run.isInstalled
      ? [['ci', ...flags, '--dry-run', '--ignore-scripts'], install]
      : [['ci', ...flags]];
  },
};

/** Each `name@range` that a yarn.lock has an answer to. */
export const yarnLockRequests = (text: string): string[] =>
  text.match(/^\S.*(?=:\r?$)/gm)?.flatMap((line) => line.replaceAll('"', '').split(', ')) ?? [];

export const OWN_YARN: OwnManager = {
  ...YARN,
  howToGet: 'Run corepack enable, or npm install --global yarn.',
  lockFiles: ['yarn.lock'],
  stateFiles: ['.yarn-integrity', '.yarn-state.yml'],
  outOfDate: /lockfile needs to be updated|YN0028/,
  reads: () => ['resolutions'],
  runsAnyScript: (major) => major < 2,
  commands(run) {
    if (run.major < 2) {
      const flags = ['--production=false', '--non-interactive', ...scriptFlags(run)];
      const install = [
        'install',
        ...(run.mode === 'frozen' ? ['--frozen-lockfile'] : []),
        ...flags,
      ];
      // It would keep its old copies. The flag also skips the check of the lock file, so this comes last.
      const copyAgain = ['install', '--skip-integrity-check', '--pure-lockfile', ...flags];
      if (run.mode === 'upgrade') return [['upgrade', ...flags], install];
      return run.hasLocals && run.isInstalled ? [install, copyAgain] : [install];
    }
    const start = {
      frozen: ['install', '--immutable'],
      update: ['install', '--no-immutable'],
      upgrade: ['up', '--recursive', '*', '@*/*'],
    };
    return [[...start[run.mode], ...scriptFlags(run, '--mode=skip-build')]];
  },
};

export const OWN_PNPM: OwnManager = {
  ...PNPM,
  howToGet: 'Run corepack enable, or npm install --global pnpm.',
  lockFiles: ['pnpm-lock.yaml'],
  stateFiles: ['.pnpm/lock.yaml'],
  outOfDate: /ERR_PNPM_(OUTDATED_LOCKFILE|LOCKFILE_CONFIG_MISMATCH)/,
  reads: (major) => (major < 11 ? ['resolutions', 'pnpm'] : ['resolutions']),
  runsAnyScript: (major) => major < 10,
  commands(run) {
    const flags = [
      '--config.confirm-modules-purge=false',
      ...(run.hasLockFile ? ['--config.lockfile=true'] : []),
      ...scriptFlags(run),
    ];
    const install = [
      'install',
      run.mode === 'update' ? '--no-frozen-lockfile' : '--frozen-lockfile',
      ...(run.major < 11 ? ['--config.production=false'] : []),
      ...flags,
    ];
    const upgrade = ['update', '--recursive', '--no-save', '--lockfile-only', ...flags];
    return run.mode === 'upgrade' ? [upgrade, install] : [install];
  },
};

const OWN_BUN: OwnManager = {
  name: 'bun',
  howToGet: 'Run npm install --global bun.',
  lockFiles: ['bun.lock', 'bun.lockb'],
  stateFiles: [],
  outOfDate: /lockfile is frozen/,
  reads: () => ['overrides', 'resolutions', 'patchedDependencies'],
  runsAnyScript: () => false,
  commands(run) {
    const start = {
      frozen: ['install', '--frozen-lockfile'],
      update: ['install'],
      upgrade: ['update'],
    };
    return [[...start[run.mode], ...scriptFlags(run)]];
  },
};

export const OWN_MANAGERS = [OWN_NPM, OWN_YARN, OWN_PNPM, OWN_BUN];
