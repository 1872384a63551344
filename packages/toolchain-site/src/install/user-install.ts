// Recognises an install that the user has made, as with `npm ci`, so that no manager has to repeat it.
import { CalmjsError } from '@calmjs/core';
import { statOf } from '@calmjs/core/internal/files';
import {
  type InstalledPackage,
  listInstalled,
  ownInstallScripts,
  readApprovals,
} from '@calmjs/core/internal/managers';
import { localFiles, settingFiles, stateFiles } from './inputs.js';
import {
  digestOfApprovals,
  digestOfSettings,
  isUntrusted,
  recording,
  shortfalls,
} from './install-record.js';
import type { InstallJob } from './job.js';
import { refuseMisplacedSettings } from './misplaced-settings.js';

/** Only the manager could tell its version, so the settings have to suit the oldest and the newest. */
const OLDEST_MAJOR = 10;
const NEWEST_MAJOR = 12;

const changeTime = (file: string): number => statOf(file)?.ctimeMs ?? 0;

/** A container may be given the node_modules of its host. */
function isForOtherMachine({ manifest }: InstalledPackage): boolean {
  return Object.entries({ os: process.platform, cpu: process.arch }).some(([field, own]) => {
    const allowed = [manifest[field] ?? []].flat().filter((item) => !`${item}`.startsWith('!'));
    return allowed.length > 0 && !allowed.includes(own);
  });
}

function isComplete({ dependencies }: InstallJob): boolean {
  const { project } = dependencies;
  const installedAt = Math.max(0, ...stateFiles(project).map(changeTime));
  const inputs = [...settingFiles(project), ...localFiles(project)];
  // The user may have installed with --ignore-scripts, which leaves no trace.
  const hasScriptsToRun =
    Object.values(readApprovals(project.installFolder)).includes(true) ||
    project.folders.some((folder) => ownInstallScripts(folder).length > 0);
  return (
    inputs.every((file) => changeTime(file) < installedAt) &&
    !hasScriptsToRun &&
    !!project.manager.hasInstalledLock?.(project) &&
    shortfalls(dependencies).length === 0 &&
    !listInstalled(project).some(isForOtherMachine)
  );
}

/** Records node_modules as installed, if it is beyond doubt what the lock file says. */
export async function adoptUserInstall(job: InstallJob): Promise<boolean> {
  const { project } = job.dependencies;
  const settings = digestOfSettings(job);
  if (!isComplete(job)) return false;
  try {
    for (const major of [OLDEST_MAJOR, NEWEST_MAJOR]) {
      const driver = await project.manager.driver(major, project);
      await refuseMisplacedSettings(job.dependencies, driver, major);
    }
  } catch (error) {
    if (error instanceof CalmjsError) return false;
    throw error;
  }
  const approvals = digestOfApprovals(await project.manager.driver(NEWEST_MAJOR, project));
  if (isUntrusted(job, approvals)) return false;
  await recording(job, approvals, async () => settings);
  return true;
}
