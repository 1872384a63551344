// Installs with npm into a folder of calmjs's own, by calmjs-lock.json.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { isFolder, isInside } from '@calmjs/core/internal/files';
import { KilledError, majorVersion, NPM, PACKAGE_SECTIONS } from '@calmjs/core/internal/manifest';
import { writeIfChanged } from '../../state.js';
import { mainManifest, ownManifests } from '../declared/dependencies.js';
import { furtherFields, refuseForeignRules } from '../declared/fields.js';
import { formatJsonFile, manifestIn } from '../declared/manifests.js';
import { preferringNpm, subjectOf } from '../declared/overrides.js';
import type { InstallJob } from '../install-job.js';
import { changingPackages } from '../interruptions.js';
import { linkProvided, unlinkProvided } from '../own/provided.js';
import {
  rulesBeside,
  type Supplement,
  sharedWith,
  withoutShared,
  withoutStandIns,
  withStandIns,
} from '../own/supplement.js';
import {
  refuseUnstoppableScripts,
  runInstallScripts,
  type ScriptJob,
} from '../scripts/install-scripts.js';
import {
  edgesOf,
  fromDisk,
  fromLock,
  isPlain,
  type PackageReader,
  type TreeStart,
  walkPackages,
} from '../scripts/package-tree.js';
import { readScriptRules } from '../scripts/script-policy.js';
import { isHiddenLockTrue, onPaper } from './hidden-lock.js';
import {
  filterLock,
  localPlace,
  lockEntries,
  NPM_LOCK_FILE,
  readLock,
  toPortable,
  toPrivate,
} from './lock-file.js';
import { readNpmSettings } from './npm-settings.js';
import { lacksOptionalPackage, OFFLINE, withAddresses } from './offline.js';
import { type NpmRun, runNpm } from './run-npm.js';

export interface PrivateInstall {
  /** The versions to keep where the ranges allow. */
  readonly start: JsonObject;
  readonly supplement?: Supplement | undefined;
  /** Sees the new lock before anything is fetched or run. */
  readonly review?: ((lock: JsonObject) => void) | undefined;
}

/** The adapters are not in it: they work without their scripts. */
function treeStart({ folder, dependencies }: InstallJob, manifest: JsonObject): TreeStart {
  const { declared, overrides } = dependencies;
  const own = ownManifests(dependencies).map(({ file }) => path.dirname(file));
  const edges = edgesOf(folder, manifest, PACKAGE_SECTIONS);
  const replacing = overrides.filter(
    (rule) =>
      !own.includes(path.dirname(rule.file)) &&
      !isPlain(subjectOf(rule), rule.value) &&
      rule.value[0] !== '$',
  );
  const replaced = new Map(replacing.map((rule) => [subjectOf(rule), rule.value]));
  const isChosen = (name: string): boolean => !!declared.get(name)?.isOwn && !replaced.has(name);
  return {
    chosen: edges.filter(({ name }) => isChosen(name)),
    others: edges.filter(({ name }) => declared.has(name) && !isChosen(name)),
    replaced,
  };
}

/** What npm would take for up to date, and is not. */
function removeStalePackages(folder: string): void {
  const modules = path.join(folder, 'node_modules');
  if (!isHiddenLockTrue(folder)) rmSync(modules, { recursive: true, force: true });
  for (const [key, entry] of lockEntries(readLock(path.join(folder, NPM_LOCK_FILE)))) {
    const place = path.join(folder, key);
    if (localPlace(entry) !== undefined && isInside(modules, place))
      rmSync(place, { recursive: true, force: true });
  }
}

/** Gives the lock to store, and how many packages there are. The caller holds the project's lock. */
export async function installPrivately(
  job: InstallJob,
  { start, supplement, review }: PrivateInstall,
): Promise<{ lock: JsonObject; count: number }> {
  const { root, folder, dependencies, log } = job;
  const lockFile = path.join(folder, NPM_LOCK_FILE);
  let major: Promise<number> | undefined;
  const npmMajor = (): Promise<number> => (major ??= majorVersion(NPM, folder));
  const rules = readScriptRules(ownManifests(dependencies));
  const manifests = dependencies.manifests.filter(
    ({ file }) => !dependencies.managed.includes(path.dirname(file)),
  );
  const fields = await furtherFields(manifests, folder, npmMajor);
  const shared = new Set(supplement && [...supplement.shared, ...sharedWith(start, supplement)]);
  refuseForeignRules(
    supplement ? rulesBeside(supplement, shared) : preferringNpm(dependencies.overrides),
  );
  const npm: NpmRun = {
    cwd: folder,
    settings: await readNpmSettings(dependencies),
    log,
    what: 'the npm dependencies',
  };

  async function resolve(from: JsonObject, ...flags: string[]): Promise<JsonObject> {
    const manifest = supplement ? withStandIns(supplement, shared, folder) : dependencies.manifest;
    const known = supplement ? withoutShared(from, supplement, shared) : from;
    writeIfChanged(manifestIn(folder), formatJsonFile({ ...manifest, ...fields }));
    writeIfChanged(lockFile, formatJsonFile(toPrivate(known)));
    // The variable also reaches the npm that npm starts for a Git dependency.
    const env = { npm_config_ignore_scripts: 'true' };
    const freshness = job.upgrade ? ['--prefer-online'] : [];
    await runNpm(['install', '--ignore-scripts', ...freshness, ...flags], { ...npm, env });
    const lock = readLock(lockFile);
    if (lockEntries(lock).some(([key]) => key === '') && lock) return lock;
    throw new CalmjsError('npm wrote no lock file', {
      hint: 'Look in .npmrc and the npm_config_ variables for a setting that stops it.',
    });
  }
  async function fromCache(lock: JsonObject): Promise<JsonObject | undefined> {
    const installed = await resolve(withAddresses(lock), ...OFFLINE).catch((error: unknown) => {
      if (error instanceof KilledError) throw error;
    });
    return installed && !lacksOptionalPackage(installed, folder) ? installed : undefined;
  }
  const toStored = (lock: JsonObject): JsonObject =>
    toPortable(
      supplement ? withoutStandIns(lock, shared) : lock,
      root,
      folder,
      dependencies.locals,
    );
  const scripts = (lock: JsonObject): ScriptJob => ({
    npm,
    rules,
    lock,
    npmMajor,
    approveIn: mainManifest(dependencies),
    runsChosen: async () => (await npmMajor()) < 12,
  });

  job.onInstallStart?.('npm packages with npm');
  unlinkProvided(folder);
  removeStalePackages(folder);
  const tree = treeStart(job, supplement?.manifest ?? dependencies.manifest);
  const mayHoldBack =
    tree.others.length > 0 || !!tree.replaced?.size || rules.some(({ allows }) => !allows);
  const isUnstoppable = mayHoldBack && (await npmMajor()) < 11;
  let planned = start;
  // On paper, until no further package turns out to be among the project's own.
  for (let known = -1; (review || supplement || isUnstoppable) && known < shared.size; ) {
    known = shared.size;
    const flags = ['--package-lock-only', ...(job.locked ? ['--prefer-offline'] : [])];
    planned = await onPaper(folder, () => resolve(planned, ...flags));
    for (const name of supplement ? sharedWith(planned, supplement) : []) shared.add(name);
  }
  review?.(toStored(planned));
  if (isUnstoppable)
    refuseUnstoppableScripts(walkPackages(tree, fromLock(planned, folder)), scripts(planned));

  const modules = path.join(folder, 'node_modules');
  const inModules: PackageReader = (place) => {
    const found = isInside(modules, place) ? fromDisk(place) : undefined;
    return found && isInside(modules, found.folder) ? found : undefined;
  };
  const stored = await changingPackages(path.join(folder, 'installing'), [folder], async () => {
    const lock = (review && (await fromCache(planned))) || (await resolve(planned));
    if (supplement) linkProvided(folder, supplement.provided, shared);
    await runInstallScripts(walkPackages(tree, inModules), scripts(lock));
    return toStored(lock);
  });
  const present = filterLock(stored, (key) => key !== '' && isFolder(path.join(folder, key)));
  return { lock: stored, count: lockEntries(present).length };
}
