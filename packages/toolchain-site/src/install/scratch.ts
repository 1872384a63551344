// Installs in a copy of the project's npm files, for a build that must not change the project.
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type Logger } from '@calmjs/core';
import { isFile, isInside, listFolder, readTextIfAny, statOf } from '@calmjs/core/internal/files';
import {
  dependenciesIn,
  NPM,
  type NpmProject,
  ownInstallScripts,
  readManifest,
  readNpmLock,
} from '@calmjs/core/internal/managers';
import { localPath } from '@calmjs/core/internal/manifest';
import { digest, readNote, removePath, writeIfChanged } from '../state.js';
import { filesAt, LEGACY_LOCK_FILE, localPackages, lockFilesOf, settingFiles } from './inputs.js';
import { stampOf } from './install-record.js';
import type { InstallJob } from './job.js';
import { versionsInLock } from './migrate/merge-locks.js';
import { refuseChange } from './refusals.js';

/** Each file keeps its whole path under the scratch folder, so that relative paths stay right. */
export const inScratch = (scratch: string, file: string): string =>
  path.join(scratch, path.relative(path.parse(file).root, file));

/** The folders and tarballs that are needed whole: packages, and folders whose own scripts run. */
function wholePlaces({ root, dependencies: { project, managed } }: InstallJob): string[] {
  const asked = project.folders.flatMap((folder) => dependenciesIn(readManifest(folder)));
  const names = [...managed.keys(), ...asked.map(([name]) => name)];
  const isPackage = (folder: string): boolean =>
    !isInside(folder, root) && names.includes(String(readManifest(folder).name));
  return [
    ...localPackages(project).map(({ place }) => place),
    ...[...managed.values()].flatMap(({ range }) => localPath(range, project.folder) ?? []),
    ...project.folders.filter(
      (folder) => isPackage(folder) || ownInstallScripts(folder).length > 0,
    ),
  ];
}

const NOT_COPIED = ['node_modules', '.git', '.calmjs', '__pycache__'];

function copyInto(scratch: string, place: string): void {
  const isSource = (file: string): boolean =>
    !NOT_COPIED.includes(path.basename(file)) && !isFile(path.join(file, 'pyvenv.cfg'));
  // Child by child, since the scratch folder may be inside the one that is copied.
  const sources = statOf(place)?.isDirectory()
    ? listFolder(place).map(({ name }) => path.join(place, name))
    : [place];
  for (const source of sources.filter((file) => statOf(file) && isSource(file)))
    cpSync(source, inScratch(scratch, source), {
      recursive: true,
      dereference: true,
      filter: isSource,
    });
}

/** A message has to name the files that a person can edit. */
const inProjectTerms = (scratch: string, text: string): string => text.replaceAll(scratch, '');

function copyOf(job: InstallJob, scratch: string): InstallJob {
  const { project } = job.dependencies;
  const moved = (file: string): string => inScratch(scratch, file);
  const copy: NpmProject = {
    ...project,
    folder: moved(project.folder),
    installFolder: moved(project.installFolder),
    folders: project.folders.map(moved),
    lockFile: moved(project.lockFile),
  };
  const dependencies = { ...job.dependencies, project: copy };
  const log: Logger = {
    verbose: job.log.verbose,
    info: (message) => job.log.info(message),
    warn: (message) => job.log.warn(inProjectTerms(scratch, message)),
  };
  return {
    ...job,
    log,
    root: moved(job.root),
    dependencies,
    upgrade: undefined,
    locked: false,
    onlyAdds: true,
  };
}

const stampFile = (scratch: string): string => path.join(scratch, 'installed.json');

function scratchStamp(job: InstallJob): string {
  const sources = wholePlaces(job).filter((place) => !isInside(place, job.root));
  const times = sources.flatMap(filesAt).map((file) => statOf(file)?.ctimeMs);
  return digest([stampOf(job), [...job.dependencies.managed], times, !!job.locked]);
}

export const isInScratch = (job: InstallJob, scratch: string): boolean =>
  readNote(stampFile(scratch))?.stamp === scratchStamp(job);

/** The versions that the copy has locked, and the project has not. */
function departures(project: NpmProject, copy: NpmProject): string[] {
  if (project.manager !== NPM) {
    const isSame = readTextIfAny(copy.lockFile) === readTextIfAny(project.lockFile);
    return isSame ? [] : ['packages or ranges that it lacks'];
  }
  const versionsIn = (file: string): string[] =>
    versionsInLock(readNpmLock(file)).map(({ name, version }) => `${name} ${version}`);
  const locked = versionsIn(project.lockFile);
  return versionsIn(copy.lockFile).filter((item) => !locked.includes(item));
}

function reportDepartures(
  { dependencies: { project }, log, locked }: InstallJob,
  copy: NpmProject,
) {
  const others = departures(project, copy);
  if (others.length === 0) return;
  if (locked) refuseChange(project.lockFile, others);
  if (!isFile(project.lockFile)) return;
  log.warn(
    `the build departs from ${path.basename(project.lockFile)} and uses ${others.slice(0, 5).join(', ')}. Update the lock file, or the next build may differ. calmjs add NAME does that, even for a package that you already have.`,
  );
}

/** Gives the words for what was installed, such as `3 npm packages`. */
export async function installInScratch(job: InstallJob, scratch: string): Promise<string> {
  const { project } = job.dependencies;
  const legacyFile = path.join(job.root, LEGACY_LOCK_FILE);
  const stamp = scratchStamp(job);
  const copy = copyOf(job, scratch);
  rmSync(scratch, { recursive: true, force: true });
  mkdirSync(scratch, { recursive: true, mode: 0o700 });
  mkdirSync(copy.dependencies.project.folder, { recursive: true });
  const files = [...settingFiles(project), ...lockFilesOf(project), legacyFile];
  for (const place of [...files, ...wholePlaces(job)]) copyInto(scratch, place);
  const { install } = await import('./install.js');
  const { count } = await install(copy, job)
    .catch((error: unknown) => {
      if (!(error instanceof CalmjsError)) throw error;
      const hint = error.hint && inProjectTerms(scratch, error.hint);
      throw new CalmjsError(inProjectTerms(scratch, error.message), { hint, cause: error });
    })
    .finally(() => {
      // The settings may hold tokens.
      for (const file of project.manager.settingFiles(project))
        removePath(inScratch(scratch, file));
    });
  if (!isFile(legacyFile)) reportDepartures(job, copy.dependencies.project);
  writeIfChanged(stampFile(scratch), JSON.stringify({ stamp }));
  return count;
}
