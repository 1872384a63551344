// Programs that calmjs itself runs. They get a folder of their own, and stay out of the lock file.
import { copyFileSync } from 'node:fs';
import path from 'node:path';
import { isFile } from '@calmjs/core/internal/files';
import { explainNpm, manifestIn, NPM, NPM_FLAGS, runOrFail } from '@calmjs/core/internal/managers';
import { digest, readNote, removePath, writeIfChanged } from '../state.js';
import { exclusively } from './exclusively.js';
import type { InstallJob } from './job.js';
import { restoringFiles } from './undo.js';

type Versions = Readonly<Record<string, string>>;

const recordIn = (folder: string): string => path.join(folder, 'installed.json');
const stampOf = (versions: Versions): string => digest([versions, process.platform, process.arch]);

export const isInstalledAside = (folder: string, versions: Versions): boolean =>
  readNote(recordIn(folder))?.stamp === stampOf(versions);

export async function installAside(
  cwd: string,
  versions: Versions,
  what: string,
  { dependencies, log }: InstallJob,
): Promise<void> {
  removePath(cwd);
  writeIfChanged(manifestIn(cwd), JSON.stringify({ private: true, dependencies: versions }));
  const npmrc = path.join(dependencies.project.installFolder, '.npmrc');
  const copy = path.join(cwd, '.npmrc');
  // The project may name a mirror. The copy may hold tokens, so it does not stay.
  await restoringFiles({ backupIn: cwd, always: [copy] }, async () => {
    if (isFile(npmrc)) copyFileSync(npmrc, copy);
    const args = ['install', ...NPM_FLAGS, '--ignore-scripts', '--legacy-peer-deps'];
    await runOrFail(NPM, args, { cwd, log, task: `install ${what}`, explain: explainNpm });
  });
  writeIfChanged(recordIn(cwd), JSON.stringify({ stamp: stampOf(versions) }));
}

/** Installs programs that check a site and take no part in building it. With none, the folder goes. */
export function installTools(folder: string, versions: Versions, job: InstallJob): Promise<void> {
  const what = Object.keys(versions).join(', ');
  return exclusively(job.root, job.log, async () => {
    if (!what) return removePath(folder);
    if (isInstalledAside(folder, versions)) return;
    job.onInstallStart?.(what);
    await installAside(folder, versions, what, job);
    job.onInstall?.(what);
  });
}
