// Lets the project's own package manager install, where it would if the user ran it.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { CalmjsError } from '@calmjs/core';
import { isFile, readText, withLock } from '@calmjs/core/internal/files';
import {
  askManager,
  majorVersion,
  modernYarnSettings,
  type RunResult,
  removeEditorLinks,
  runManager,
} from '@calmjs/core/internal/manifest';
import { digest } from '../../state.js';
import { ownManifests } from '../declared/dependencies.js';
import { npmExtensionIn, refuseIgnoredByOwn } from '../declared/fields.js';
import { entriesIn, manifestIn, readManifest } from '../declared/manifests.js';
import { copyForEditors } from '../editor-copies.js';
import { foldersInInstall, INSTALLING, type InstallJob } from '../install-job.js';
import { stateFiles } from '../install-record.js';
import { changingPackages, keepingLayout, restoringFiles } from '../interruptions.js';
import { isHiddenLockTrue, onPaper } from '../npm/hidden-lock.js';
import { readLock } from '../npm/lock-file.js';
import { registryVariables } from '../npm/npm-settings.js';
import { FROM_CACHED_LISTINGS } from '../npm/offline.js';
import { NO_NETWORK, npmFailure } from '../npm/run-npm.js';
import { lockFilesIn, lockFilesOf, type OwnInstall, PNPM_WORKSPACE_FILE } from './own-installs.js';
import { type LockMode, OWN_NPM, OWN_YARN, yarnLockRequests } from './own-managers.js';
import {
  mustIgnoreScripts,
  type OwnRun,
  refuseUnstoppable,
  runRemainingScripts,
} from './own-scripts.js';

const HOUR_MS = 3_600_000;
/** Yarn deletes these when it makes a node_modules. */
const PLUG_N_PLAY_FILES = ['.pnp.cjs', '.pnp.js', '.pnp.loader.mjs', '.pnp.data.json'];

class OutOfDate extends Error {}

function refuseOtherVersion({ own: { manager, lockFile }, major, lockText }: OwnRun): void {
  if (manager === OWN_NPM && major >= 12 && lockFile.endsWith('npm-shrinkwrap.json')) {
    throw new CalmjsError(`npm ${major} does not read ${lockFile}`, {
      hint: 'Rename it to package-lock.json.',
    });
  }
  if (manager === OWN_NPM && major < 12 && readLock(lockFile)?.lockfileVersion === 4) {
    throw new CalmjsError(`npm ${major} cannot follow ${lockFile}`, {
      hint: 'Install npm 12 or later.',
    });
  }
  // Either would convert the other's file, and choose versions anew.
  if (manager === OWN_YARN && lockText?.trim() && /^__metadata:/m.test(lockText) !== major >= 2) {
    throw new CalmjsError(
      `${lockFile} was written by another major version than Yarn ${major}, which is on PATH`,
      {
        hint: 'Name the right one under "packageManager" in package.json, and run corepack enable.',
      },
    );
  }
}

/** Yarn 1 does not look at the members of a workspace when it is told to keep its lock file. */
function lacksMemberRange({ own, major, lockText = '' }: OwnRun): boolean {
  if (own.manager !== OWN_YARN || major >= 2) return false;
  const manifests = own.folders.map(readManifest);
  const locked = new Set(yarnLockRequests(lockText));
  return manifests
    .slice(1)
    .flatMap((manifest) =>
      entriesIn(manifest, ['dependencies', 'devDependencies', 'optionalDependencies']),
    )
    .filter(
      ([name, range]) =>
        !manifests.some((item) => item.name === name) && !/^(file|link):|^\./.test(range),
    )
    .some(([name, range]) => !locked.has(`${name}@${range}`));
}

async function start({ own, env }: OwnRun, args: readonly string[]): Promise<RunResult> {
  const attempt = (...more: string[]) =>
    runManager(own.manager, [...args, ...more], { cwd: own.folder, env });
  if (args.includes('--dry-run')) return onPaper(own.folder, attempt);
  const result = await attempt();
  if (args[0] !== 'ci' || !result.failure || !NO_NETWORK.test(result.stderr)) return result;
  const again = await attempt(...FROM_CACHED_LISTINGS);
  return again.failure ? result : again;
}

async function run(session: OwnRun, mode: LockMode): Promise<void> {
  const { job, own, major } = session;
  const { manager, folder } = own;
  if (mode === 'frozen' && lacksMemberRange(session)) throw new OutOfDate();
  const ignoresScripts = mustIgnoreScripts(session, mode);
  const extension = ignoresScripts && manager === OWN_NPM && npmExtensionIn(folder);
  if (extension) {
    throw new CalmjsError(`npm cannot load ${extension} while calmjs holds install scripts back`, {
      hint: `Use npm 12 or later, and keep "allowScripts" in ${manifestIn(folder)} alone.`,
    });
  }
  // Without its note, npm looks at what is really there.
  if (manager === OWN_NPM && !isHiddenLockTrue(folder))
    for (const file of stateFiles(own)) rmSync(file, { force: true });
  const isInstalled = stateFiles(own).some(isFile);
  const hasLockFile = session.lockText !== undefined;
  if (ignoresScripts) await refuseUnstoppable(session, mode);
  const hasLocals = job.dependencies.locals.length > 0;
  const facts = { major, mode, ignoresScripts, isInstalled, hasLockFile, hasLocals };
  for (const args of manager.commands(facts)) {
    const { failure, stdout, stderr } = await start(session, args);
    const said = stripVTControlCharacters(`${stdout}\n${stderr}`).trim();
    if (said) job.log.info(said);
    if (!failure) continue;
    if (mode === 'frozen' && manager.outOfDate.test(said)) throw new OutOfDate();
    if (manager === OWN_NPM) throw npmFailure(stderr || failure, `the packages of ${folder}`);
    const lines = said.split('\n').filter((line) => !/^(\s*$|\s+at |warning |info )/.test(line));
    const last = lines.slice(-16).join('\n  ') || failure;
    throw new CalmjsError(
      `${manager.name} could not install the packages of ${folder}:\n  ${last}`,
      {
        hint: Object.keys(session.env).some((name) => name.startsWith('npm_config_//'))
          ? `If a registry has refused it, move the credentials to ${path.join(folder, '.npmrc')} or ~/.npmrc, where ${manager.name} reads them.`
          : `Run ${manager.name} install there to see more.`,
      },
    );
  }
  await runRemainingScripts(session, ignoresScripts);
}

/** A setting, such as Yarn's `--pure-lockfile`, may let it succeed and write nothing. */
async function updateLock(session: OwnRun): Promise<void> {
  const { own, lockText } = session;
  await run(session, 'update');
  if (textOf(own.lockFile) !== lockText) return;
  await run(session, 'frozen').catch((error: unknown) => {
    if (!(error instanceof OutOfDate)) throw error;
    throw new CalmjsError(`${own.manager.name} has not written ${own.lockFile}`, {
      hint: `Look in the settings of ${own.manager.name} for one that keeps the lock file as it is.`,
    });
  });
}

async function followLock(session: OwnRun): Promise<void> {
  const { job, own, lockText } = session;
  const refuse = (problem: string): never => {
    throw new CalmjsError(`${own.lockFile} ${problem}`, {
      hint: `Run ${own.manager.name} install in ${own.folder}, and commit ${path.basename(own.lockFile)}.`,
    });
  };
  if (lockText === undefined) return job.locked ? refuse('does not exist') : run(session, 'update');
  if (job.upgrade && !job.readOnlyLock) return run(session, 'upgrade');
  if (job.isEdited) return updateLock(session);
  // First as it is: a package manager that may write would also restyle a lock file that fits.
  return run(session, 'frozen').catch((error: unknown) => {
    if (!(error instanceof OutOfDate)) throw error;
    if (job.locked || job.readOnlyLock)
      refuse('would have to change, as it does not fit package.json');
    return updateLock(session);
  });
}

async function environmentFor(
  job: InstallJob,
  own: OwnInstall,
  major: number,
): Promise<Record<string, string>> {
  const env = {
    ...(await registryVariables(job.dependencies, own)),
    [INSTALLING]: [...foldersInInstall(), job.root, own.folder].join('\n'),
  };
  if (own.manager !== OWN_YARN || major < 2) return env;
  if ((await askManager(own.manager, ['config', 'get', 'nodeLinker'], own.folder)) !== 'pnp')
    return env;
  // The bundlers need a node_modules, and the project's Plug'n'Play install has to outlive it.
  return {
    ...env,
    ...(await modernYarnSettings(own.folder)),
    YARN_INSTALL_STATE_PATH: path.join(job.folder, 'yarn-state.gz'),
    YARN_PNP_UNPLUGGED_FOLDER: path.join(job.folder, 'yarn-unplugged'),
  };
}

const textOf = (file: string): string | undefined =>
  isFile(file) ? readText(file, () => {}) : undefined;

/** Gives whether the lock file has changed. */
export async function runOwnManager(job: InstallJob, own: OwnInstall): Promise<boolean> {
  const { folder, folders, manager, lockFile } = own;
  if (foldersInInstall().includes(folder)) return false;
  const files = folders.map(manifestIn);
  const major = await majorVersion(manager, folder);
  refuseIgnoredByOwn(
    own,
    major,
    ownManifests(job.dependencies).filter(({ file }) => files.includes(file)),
  );
  if (manager === OWN_NPM) readLock(lockFile);
  const env = await environmentFor(job, own, major);

  async function install(): Promise<boolean> {
    const session = { job, own, major, env, lockText: textOf(lockFile) };
    refuseOtherVersion(session);
    job.onInstallStart?.(`npm packages with ${manager.name}`);
    // The package manager would take these for its own.
    removeEditorLinks(job.root);
    copyForEditors(job.root, undefined);
    const always = [
      ...[
        PNPM_WORKSPACE_FILE,
        '.yarnrc.yml',
        ...(env.YARN_NODE_LINKER ? PLUG_N_PLAY_FILES : []),
      ].map((name) => path.join(folder, name)),
      ...lockFilesIn(folder).filter((file) => file !== lockFile),
      ...(job.readOnlyLock || job.locked ? lockFilesOf(own) : []),
    ];
    const mark = path.join(job.folder, `installing-${digest(path.relative(job.root, folder))}`);
    await changingPackages(mark, folders, () =>
      restoringFiles({ onFailure: lockFilesOf(own), always }, () =>
        keepingLayout(files, () => followLock(session)),
      ),
    );
    return textOf(lockFile) !== session.lockText;
  }
  if (folders.length === 1) return install();
  // Other members may be building too.
  return withLock(path.join(folder, '.calmjs-install'), install, {
    patienceMs: HOUR_MS,
    onWait: () => job.log.info('waiting for another install in this workspace'),
  });
}
