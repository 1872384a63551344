// Programs that calmjs itself runs. They get a folder of their own, and stay out of the lock file.
import path from 'node:path';
import { digest, readNote, removePath, writeIfChanged } from '../../state.js';
import { manifestIn } from '../declared/manifests.js';
import type { InstallJob } from '../install-job.js';
import { readNpmSettings } from './npm-settings.js';
import { runNpm } from './run-npm.js';

type Versions = Readonly<Record<string, string>>;

const recordIn = (folder: string): string => path.join(folder, 'installed.json');
const stampOf = (versions: Versions): string => digest([versions, process.platform, process.arch]);

export const isInstalledAside = (folder: string, versions: Versions): boolean =>
  readNote(recordIn(folder))?.stamp === stampOf(versions);

export async function installAside(
  cwd: string,
  versions: Versions,
  what: string,
  { dependencies, log }: Pick<InstallJob, 'dependencies' | 'log'>,
): Promise<void> {
  removePath(cwd);
  writeIfChanged(manifestIn(cwd), JSON.stringify({ private: true, dependencies: versions }));
  const settings = await readNpmSettings(dependencies);
  await runNpm(['install', '--ignore-scripts', '--legacy-peer-deps'], { cwd, settings, log, what });
  writeIfChanged(recordIn(cwd), JSON.stringify({ stamp: stampOf(versions) }));
}
