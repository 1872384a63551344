import path from 'node:path';
import { CalmjsError, withContext } from '../base/errors.js';
import { isJsonObject, type JsonObject, parseJsonObject } from '../files/json.js';
import { isFile, toPosix } from '../files/paths.js';
import { readText, splitLines } from '../files/text.js';
import { sectionOf } from '../manifest/override-rules.js';
import { localPath } from '../manifest/specs.js';
import type { NpmProject, PackageManager } from './manager.js';
import { dependenciesIn, inManifest, patchesIn, readManifest } from './package-json.js';

/** These outrank the settings that would make npm install elsewhere, in part or not at all. */
export const NPM_FLAGS = [
  '--no-dry-run',
  '--no-global',
  '--location=project',
  '--include=dev',
  '--package-lock',
  '--no-package-lock-only',
  '--no-audit',
  '--no-fund',
  '--no-update-notifier',
  '--loglevel=warn',
  // By default npm waits more than a minute before it admits that there is no network.
  '--fetch-retry-mintimeout=500',
  '--fetch-retry-maxtimeout=3000',
];

/** Reads a lock file in npm's format. npm itself would take a damaged one for none. */
export function readNpmLock(file: string): JsonObject | undefined {
  if (!isFile(file)) return undefined;
  try {
    const lock = parseJsonObject(readText(file), file);
    const entries = Object.values(sectionOf(lock, 'packages'));
    const hasTree = isJsonObject(lock.packages) || lock.lockfileVersion === 1;
    if (typeof lock.lockfileVersion === 'number' && hasTree && entries.every(isJsonObject))
      return lock;
    throw new CalmjsError(`${file}:1: it is not in the format of npm's lock files`);
  } catch (error) {
    const hint = 'Restore it from version control, or delete it to take the newest versions.';
    throw withContext('unreadable lock file', error, hint);
  }
}

/** `npm ci` accepts a lock file that has a removed package, or an older range. */
function unlockedNames({ lockFile, installFolder, folders }: NpmProject): string[] {
  const packages = readNpmLock(lockFile)?.packages;
  if (!isJsonObject(packages)) return [];
  return folders.flatMap((folder) => {
    const declared = dependenciesIn(readManifest(folder));
    const key = toPosix(path.relative(installFolder, folder));
    const locked = dependenciesIn(sectionOf(packages, key));
    const added = declared.filter(([name]) => !locked.some(([other]) => other === name));
    // npm may spell a path in another way.
    const changed = locked.filter(
      ([name, range]) =>
        !declared.some(
          ([other, wanted]) =>
            other === name &&
            (localPath(wanted, folder) ?? wanted) === (localPath(range, folder) ?? range),
        ),
    );
    return [...added, ...changed].map(([name]) => name);
  });
}

function hasInstalledLock(project: NpmProject): boolean {
  const { lockFile, installFolder } = project;
  const locked = sectionOf(readNpmLock(lockFile) ?? {}, 'packages');
  const installed = sectionOf(readInstallRecord(installFolder), 'packages');
  const keys = Object.keys({ ...locked, ...installed }).filter((key) => key !== '');
  function isInPlace(key: string): boolean {
    const wanted = sectionOf(locked, key);
    if (!installed[key]) return wanted.optional === true;
    const found = sectionOf(installed, key);
    // A run with --package-lock-only also writes the record, so the folder has to agree with it.
    const { version } = readManifest(path.join(installFolder, key));
    const isSame = ['version', 'resolved', 'integrity'].every(
      (field) => !wanted[field] || found[field] === wanted[field],
    );
    return key in locked && isSame && (wanted.link === true || version === wanted.version);
  }
  return '' in locked && unlockedNames(project).length === 0 && keys.every(isInPlace);
}

function readInstallRecord(installFolder: string): JsonObject {
  try {
    return readNpmLock(path.join(installFolder, 'node_modules/.package-lock.json')) ?? {};
  } catch {
    // npm, too, takes a damaged record for none.
    return {};
  }
}

const NO_NETWORK =
  /\bcode (ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ECONNRESET|ETIMEDOUT|ENETUNREACH|ENOTCACHED)/;
const CHATTER =
  /complete log|log files|also install from|tarball, folder|^(code|errno|syscall) |^\s*at |^(404)?\s*$/i;
const ERROR_FIELD = /^\s*(\w+: .*|\}.*)$(?<!found.*)/i;
const ADVICE_TO_FORCE = /^(Fix the upstream|this command|to accept)|full report|_logs/;

function adviceOn(output: string): string {
  if (NO_NETWORK.test(output))
    return 'npm cannot reach its registry. Check the network and .npmrc. Once the packages are installed, builds need no network.';
  if (/ENOSPC|EDQUOT|EFBIG/.test(output)) return 'Free some space and run the command again.';
  const why = 'calmjs why NAME shows who declared a dependency.';
  // That is how npm reports a peer for whose range the registry has no version.
  const absent = /Found: (\S+)@undefined/.exec(output)?.[1];
  if (absent)
    return `No version of ${absent} fits its range. calmjs why ${absent} shows who declared it.`;
  if (/\bcode E404\b/.test(output))
    return "Check the spelling of the name. A private package needs its registry and token in the project's .npmrc. If you did not ask for it, calmjs why NAME shows who did.";
  const overridden = /Override for (@?[^@\s]+)@.* conflicts with direct/.exec(output)?.[1];
  if (overridden)
    return `npm lets no override change a package that package.json lists, even for a Python package. Remove the override, and run: calmjs add ${overridden}@VERSION`;
  if (/ERESOLVE/.test(output))
    return `${why} To accept the conflict, add legacy-peer-deps=true to the project's .npmrc.`;
  const kind = /\bcode EALLOW(GIT|REMOTE|FILE|DIRECTORY)\b/.exec(output)?.[1]?.toLowerCase();
  return kind ? `${why} If you trust it, add allow-${kind}=all to the project's .npmrc.` : why;
}

export function explainNpm(output: string): { lines: string[]; hint: string } {
  const noise = /ERESOLVE/.test(output) ? ADVICE_TO_FORCE : ERROR_FIELD;
  const lines = splitLines(output)
    .flatMap((line) => /^npm (?:error|ERR!) ?(.*)/.exec(line)?.[1] ?? [])
    .filter((line) => !CHATTER.test(line) && !noise.test(line));
  return { lines: lines.slice(0, 16), hint: adviceOn(output) };
}

function refuseUnreadLock(major: number, lockFile: string): void {
  if (major >= 12 && path.basename(lockFile) === 'npm-shrinkwrap.json') {
    throw new CalmjsError(`npm ${major} does not read ${lockFile}`, {
      hint: 'Rename it to package-lock.json.',
    });
  }
  if (readNpmLock(lockFile)?.lockfileVersion === 4 && major < 12) {
    throw new CalmjsError(`npm ${major} cannot follow ${lockFile}`, {
      hint: 'Install npm 12 or later.',
    });
  }
}

export const NPM: PackageManager = {
  name: 'npm',
  howToGet: 'npm comes with Node.js: install that, and put it on PATH.',
  // It only warns of a file that it could not write in full. ENOENT is its own tidying up.
  swallowedFailure: /TAR_ENTRY_ERROR (?!ENOENT)E[A-Z]+/,
  lockFiles: ['npm-shrinkwrap.json', 'package-lock.json'],
  newLockFile: 'package-lock.json',
  overrideField: 'overrides',
  stateFiles: ['.package-lock.json'],
  settingFiles: ({ installFolder }) => [
    ...['.npmrc', '.npm-extension.cjs', '.npm-extension.mjs'].map((name) =>
      path.join(installFolder, name),
    ),
    ...patchesIn(installFolder, readManifest(installFolder)),
  ],
  unlockedNames,
  hasInstalledLock,
  driver(major, { installFolder, lockFile }) {
    refuseUnreadLock(major, lockFile);
    const asksForApproval = major >= 12;
    const scriptFlags = asksForApproval ? [] : ['--ignore-scripts'];
    const flags = [...NPM_FLAGS, ...scriptFlags];
    const modes = { production: '--omit=dev', development: '--include=dev' };
    const field = (name: string) => inManifest(installFolder, name);
    return {
      install: ['install', '--save', ...flags],
      // By itself, npm ci would first delete all that is there.
      frozen: (hasNodeModules) =>
        hasNodeModules
          ? [
              ['ci', ...flags, '--dry-run', '--ignore-scripts'],
              ['install', '--no-save', ...flags],
            ]
          : [['ci', ...flags]],
      outOfDate: /are in sync/,
      upgrade: (names) => ['update', ...names, '--no-save', '--prefer-online', ...flags],
      add: (specs) => ['install', ...specs, '--save', '--prefer-online', ...flags],
      lockOnly: ['--package-lock-only', '--ignore-scripts'],
      plainInstall: (mode) => ['install', ...(mode ? [modes[mode]] : []), ...scriptFlags],
      unreliableFiles: ['.package-lock.json'],
      ...(asksForApproval
        ? { approvalNotice: /^npm warn (?:install|allow)-scripts (.+)/ }
        : { skipsOwnScripts: true }),
      memberRange: '*',
      settings: {
        overrides: field('overrides'),
        allowScripts: field('allowScripts'),
        ...(major >= 12 && {
          patchedDependencies: field('patchedDependencies'),
          packageExtensions: field('packageExtensions'),
        }),
      },
      explain: explainNpm,
    };
  },
};
