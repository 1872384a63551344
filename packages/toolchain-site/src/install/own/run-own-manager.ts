// Lets the project's own package manager install, where it would if the user ran it.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { CalmjsError } from '@calmjs/core';
import { isFile, isInside, readText, withLock } from '@calmjs/core/internal/files';
import {
  askManager,
  COPIES_KEY,
  majorVersion,
  modernYarnSettings,
  NPM,
  PACKAGE_SECTIONS,
  removeEditorLinks,
  runManager,
  sectionOf,
} from '@calmjs/core/internal/manifest';
import { mainManifest, ownManifests } from '../declared/dependencies.js';
import { npmExtensionIn, refuseIgnoredByOwn } from '../declared/fields.js';
import { entriesIn } from '../declared/manifests.js';
import { splitSpec } from '../declared/overrides.js';
import { copyForEditors } from '../editor-copies.js';
import { foldersInInstall, INSTALLING, type InstallJob } from '../install-job.js';
import { stateFiles } from '../install-record.js';
import { isHiddenLockTrue, onPaper } from '../npm/hidden-lock.js';
import { readLock } from '../npm/lock-file.js';
import { registryVariables } from '../npm/npm-settings.js';
import { npmFailure } from '../npm/run-npm.js';
import { restoringFiles } from '../restore-files.js';
import { runInstallScripts } from '../scripts/install-scripts.js';
import {
  type Edge,
  edgesOf,
  fromDisk,
  type TreeStart,
  walkPackages,
} from '../scripts/package-tree.js';
import { readScriptRules } from '../scripts/script-policy.js';
import {
  lockFilesIn,
  manifestIn,
  type OwnInstall,
  PNPM_WORKSPACE_FILE,
  readManifest,
} from './own-installs.js';
import { type LockMode, OWN_NPM, OWN_YARN } from './own-managers.js';

const HOUR_MS = 3_600_000;
/** Yarn deletes these when it makes a node_modules. */
const PLUG_N_PLAY_FILES = ['.pnp.cjs', '../.pnp.js', '.pnp.loader.mjs', '.pnp.data.json'];

interface Session {
  readonly job: InstallJob;
  readonly own: OwnInstall;
  /** The folder of the root, and those of its members. */
  readonly folders: readonly string[];
  readonly major: number;
  readonly lockText: string | undefined;
  readonly env: Record<string, string>;
  readonly wasInterrupted: boolean;
}

class OutOfDate extends Error {}

function refuseOtherVersion({ own: { manager, lockFile }, major, lockText }: Session): void {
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
function lacksMemberRange({ own, folders, major, lockText = '' }: Session): boolean {
  if (own.manager !== OWN_YARN || major >= 2) return false;
  const manifests = folders.map(readManifest);
  const locked = new Set(
    lockText.match(/^\S.*(?=:\r?$)/gm)?.flatMap((line) => line.replaceAll('"', '').split(', ')),
  );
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

/** `calmjs npm --install` copies into package.json what the Python packages ask for. */
function treeStart({ job, folders }: Session): TreeStart {
  const { declared, manifests } = job.dependencies;
  const isCopy = ({ from, name, spec }: Edge): boolean => {
    if (from !== job.root) return false;
    // For packages that are named on the command line it leaves no note of that.
    if (!manifests.some(({ file }) => file === manifestIn(from)))
      return declared.get(name)?.isOwn === false;
    const copies = sectionOf(readManifest(from), COPIES_KEY);
    return (
      !declared.get(name)?.isOwn &&
      entriesIn(copies).some((copy) => copy[0] === name && copy[1] === spec)
    );
  };
  const edges = folders.flatMap((folder) =>
    edgesOf(folder, readManifest(folder), PACKAGE_SECTIONS),
  );
  const others = edges.filter(isCopy);
  return { chosen: edges.filter((edge) => !others.includes(edge)), others };
}

/** Whether the package manager, left to itself, would run a script or skip one against the rules. */
function needsScriptsJudged(session: Session, mode: LockMode): boolean {
  const { job, own, major, lockText } = session;
  const runsAny = own.manager.runsAnyScript(major);
  const rules = readScriptRules(ownManifests(job.dependencies));
  if (
    own.manager === OWN_NPM &&
    major >= 12 &&
    rules.every(({ file }) => file === manifestIn(own.folder))
  )
    return false;
  const mayRunUnasked = runsAny || own.manager === OWN_YARN;
  if (mayRunUnasked && treeStart(session).others.length > 0) return true;
  return rules.some(({ key, allows }) => {
    const isLocked = lockText?.includes(splitSpec(key)[0]) || key.includes(':');
    return allows
      ? !runsAny && (isLocked || lockText === undefined)
      : isLocked || mode !== 'frozen';
  });
}

async function runJudgedScripts(session: Session): Promise<void> {
  const { job, own, major, folders, env } = session;
  const { folder, manager, lockFile } = own;
  const isOff =
    manager === OWN_YARN &&
    major < 2 &&
    (await askManager(manager, ['config', 'get', 'ignore-scripts'], folder)) === 'true';
  if (isOff) return;
  const packages = walkPackages(treeStart(session), (place) =>
    isInside(folder, place) ? fromDisk(place) : undefined,
  );
  await runInstallScripts(packages, {
    npm: { cwd: folder, env, log: job.log, what: 'the npm dependencies' },
    rules: readScriptRules(ownManifests(job.dependencies)),
    approveIn: mainManifest(job.dependencies),
    lock: manager === OWN_NPM ? readLock(lockFile) : undefined,
    npmMajor: () => majorVersion(NPM, folder),
    runsChosen: async () => manager.runsAnyScript(major),
    ownFolders: folders,
  });
}

async function run(session: Session, mode: LockMode): Promise<void> {
  const { job, own, major, env } = session;
  const { manager, folder } = own;
  if (mode === 'frozen' && lacksMemberRange(session)) throw new OutOfDate();
  const ignoresScripts = needsScriptsJudged(session, mode);
  const extension = ignoresScripts && manager === OWN_NPM && npmExtensionIn(folder);
  if (extension) {
    throw new CalmjsError(`npm cannot load ${extension} while calmjs holds install scripts back`, {
      hint: `Use npm 12 or later, and keep "allowScripts" in ${manifestIn(folder)} alone.`,
    });
  }
  const isSound = !session.wasInterrupted && isHiddenLockTrue(folder);
  // Without its note, npm looks at what is really there.
  if (manager === OWN_NPM && !isSound)
    for (const file of stateFiles(own)) rmSync(file, { force: true });
  const isInstalled = stateFiles(own).some(isFile);
  for (const args of manager.commands({ major, mode, ignoresScripts, isInstalled })) {
    const start = () => runManager(manager, args, { cwd: folder, env });
    const { failure, stdout, stderr } = await (args.includes('--dry-run')
      ? onPaper(folder, start)
      : start());
    const said = stripVTControlCharacters(`${stdout}\n${stderr}`).trim();
    if (said) job.log.info(said);
    if (!failure) continue;
    if (mode === 'frozen' && manager.outOfDate.test(said)) throw new OutOfDate();
    if (manager === OWN_NPM) throw npmFailure(stderr || failure, `the packages of ${folder}`);
    const last = said.split('\n').filter(Boolean).slice(-16).join('\n  ') || failure;
    throw new CalmjsError(
      `${manager.name} could not install the packages of ${folder}:\n  ${last}`,
      {
        hint: `Run ${manager.name} install there to see more.`,
      },
    );
  }
  if (ignoresScripts) await runJudgedScripts(session);
}

async function followLock(session: Session): Promise<void> {
  const { job, own, lockText } = session;
  const refuse = (problem: string): never => {
    throw new CalmjsError(`${own.lockFile} ${problem}`, {
      hint: `Run ${own.manager.name} install in ${own.folder}, and commit ${path.basename(own.lockFile)}.`,
    });
  };
  if (lockText === undefined) return job.locked ? refuse('does not exist') : run(session, 'update');
  if (job.upgrade && !job.readOnlyLock) return run(session, 'upgrade');
  if (job.isEdited) return run(session, 'update');
  // First as it is: a package manager that may write would also restyle a lock file that fits.
  return run(session, 'frozen').catch((error: unknown) => {
    if (!(error instanceof OutOfDate)) throw error;
    if (job.locked || job.readOnlyLock)
      refuse('would have to change, as it does not fit package.json');
    return run(session, 'update');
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

/** Gives whether the lock file has changed. Nothing else of the project's is left changed. */
export async function runOwnManager(
  job: InstallJob,
  own: OwnInstall,
  members: readonly string[],
  wasInterrupted: boolean,
): Promise<boolean> {
  const { folder, manager, lockFile } = own;
  if (foldersInInstall().includes(folder)) return false;
  const folders = [folder, ...members.filter((member) => member !== folder)];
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
    const session = { job, own, folders, major, env, wasInterrupted, lockText: textOf(lockFile) };
    refuseOtherVersion(session);
    job.onInstallStart?.(`npm packages with ${manager.name}`);
    // The package manager would take these for its own.
    removeEditorLinks(job.root);
    copyForEditors(job.root, undefined);
    const always = [
      ...files,
      ...[
        PNPM_WORKSPACE_FILE,
        '.yarnrc.yml',
        ...(env.YARN_NODE_LINKER ? PLUG_N_PLAY_FILES : []),
      ].map((name) => path.join(folder, name)),
      ...lockFilesIn(folder).filter((file) => job.readOnlyLock || job.locked || file !== lockFile),
    ];
    await restoringFiles({ onFailure: [lockFile], always }, () => followLock(session));
    return textOf(lockFile) !== session.lockText;
  }
  if (members.length === 0) return install();
  // Other members may be building too.
  return withLock(path.join(folder, '.calmjs-install'), install, {
    patienceMs: HOUR_MS,
    onWait: () => job.log.info('waiting for another install in this workspace'),
  });
}
