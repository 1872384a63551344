// Brings package.json, the lock file and node_modules into step.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { isFile, readTextIfAny, replaceFiles, toPosix } from '@calmjs/core/internal/files';
import { type InstalledPackage, lockFilesIn, manifestIn } from '@calmjs/core/internal/managers';
import { asSaved } from './edit-manifest.js';
import { LEGACY_LOCK_FILE, lockFilesOf } from './inputs.js';
import {
  absentPackages,
  digestOfApprovals,
  digestOfSettings,
  isInstalled,
  isUntrusted,
  recording,
} from './install-record.js';
import { type InstallJob, planFor } from './job.js';
import { ManagerSession } from './manager-session.js';
import { migrate } from './migrate/migrate.js';
import { refuseChange } from './refusals.js';

async function followLockFile(session: ManagerSession, isEdited: boolean): Promise<void> {
  const { job, project } = session;
  // First as it is, since a manager that may write would also restyle a lock file that fits.
  if (!isEdited && (await session.installFrozen())) return;
  const differences = session.unlockedNames().map((name) => `it does not fit the line for ${name}`);
  if (job.locked) refuseChange(project.lockFile, differences);
  await session.update();
}

async function upgrade(session: ManagerSession, names: readonly string[]): Promise<void> {
  const known = session.installed().flatMap(({ requests }) => requests.map(({ name }) => name));
  const unknown = names.filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    throw new CalmjsError(`cannot upgrade ${unknown.join(', ')}: no such package is installed`, {
      hint: 'Give its name alone. To change a range, run calmjs add NAME@RANGE.',
    });
  }
  const { lockFile } = session.project;
  const reduced = session.driver.withoutPackages?.(readTextIfAny(lockFile), names);
  if (reduced !== undefined) replaceFiles([[lockFile, reduced]]);
  // Some managers raise the ranges too.
  const always = session.project.folders.map(manifestIn);
  await session.restoring({ always }, () => session.resolve(session.driver.upgrade(names)));
  await session.update({ isResolved: true });
}

function refuseIncomplete({ dependencies }: InstallJob): void {
  const absent = absentPackages(dependencies);
  if (absent.length === 0) return;
  throw new CalmjsError(`the install ended without ${absent.join(', ')}`, {
    hint: "Look in the package manager's settings for one that leaves packages out, or puts them elsewhere.",
  });
}

function reportOtherLockFiles({
  dependencies: { project, packageFolders },
  log,
}: InstallJob): void {
  const others = packageFolders.filter((folder) => !project.folders.includes(folder));
  for (const file of others.flatMap((folder) => lockFilesIn(folder)).filter(isFile))
    log.warn(`${file} is not followed, as the project's lock file is ${project.lockFile}`);
}

export interface InstallResult {
  /** Such as `3 npm packages`. */
  readonly count: string;
  /** The line that says what was done. */
  readonly summary: string;
}

/** `original` is the project's job, if `job` is about a copy. The caller holds the project's lock. */
export async function install(job: InstallJob, original = job): Promise<InstallResult> {
  const { root, dependencies } = job;
  const { project } = dependencies;
  const manifestFile = manifestIn(project.folder);
  const legacyFile = path.join(root, LEGACY_LOCK_FILE);
  const isMigration = isFile(legacyFile);
  const plan = planFor(job);
  const isEdited = plan.changes.length > 0;
  reportOtherLockFiles(original);
  const session = await ManagerSession.open(job, original);
  const approvals = digestOfApprovals(session.driver);
  const isInStep = !isEdited && isInstalled(job) && !isUntrusted(job, approvals);
  const tracked = [manifestFile, project.lockFile];
  const before = tracked.map(readTextIfAny);
  const text = asSaved(manifestFile, plan.text);
  const edits = new Map(isEdited && !isMigration ? [[manifestFile, text]] : []);
  if (job.isWatched) replaceFiles([...edits]);
  let installed: InstalledPackage[] = [];

  async function run(): Promise<string> {
    if (isMigration) await migrate(session, legacyFile, plan.text);
    const followed = digestOfSettings(job);
    if (!isMigration && !isInStep) await followLockFile(session, isEdited || !!job.isEdited);
    if (job.upgrade) await upgrade(session, job.upgrade);
    refuseIncomplete(job);
    installed = session.installed();
    await session.runScripts(installed);
    return followed;
  }
  const lockFiles = lockFilesOf(project);
  await session.restoring(
    isMigration
      ? { onFailure: [...lockFiles, manifestFile, legacyFile] }
      : { onFailure: lockFiles, always: job.locked ? lockFiles : [], edits },
    () => recording(job, approvals, run),
  );

  const written = tracked
    .filter((file, index) => readTextIfAny(file) !== before[index])
    .map((file) => toPosix(path.relative(root, file)))
    .join(' and ');
  const count = `${installed.length} npm package${installed.length === 1 ? '' : 's'}`;
  const summary = isMigration
    ? `${count}, and migrated ${LEGACY_LOCK_FILE}; commit its removal${written && `, with ${written}`}`
    : `${count}${written && `, and wrote ${written}`}`;
  return { count, summary };
}
