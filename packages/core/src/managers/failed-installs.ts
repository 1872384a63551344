// A manager that fails or is killed may leave half packages, which the next one takes for whole ones.
// So node_modules has a mark for as long as it is being changed, and keeps it after a failure.
import { lstatSync, mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { foldersUpFrom, isFolder, listFolder } from '../files/paths.js';
import type { NpmProject } from './manager.js';

/**
 * Lists the folders in which calmjs is waiting for a package manager. A project's `postinstall` may
 * run calmjs, which must neither wait for that install nor start it again.
 */
const INSTALLING = 'CALMJS_INSTALLING';

export const foldersInInstall = (): string[] => process.env[INSTALLING]?.split('\n') ?? [];

/** The variables for a package manager that installs for these folders. */
export const installingIn = (...folders: string[]): Record<string, string> => ({
  [INSTALLING]: [...foldersInInstall(), ...folders].join('\n'),
});

const modulesIn = (folder: string): string => path.join(folder, 'node_modules');
const markIn = (folder: string): string => path.join(modulesIn(folder), '.calmjs-unfinished');

/** A site's install has this mark too, since `npm ci` deletes the first, and may then be killed. */
export const secondMarkIn = (root: string): string =>
  path.join(root, '.calmjs', 'unfinished-install');

const remove = (place: string): void => rmSync(place, { recursive: true, force: true });

export const isMarkedAsFailed = ({ installFolder }: NpmProject): boolean =>
  isFolder(markIn(installFolder));

export const hasPackages = ({ installFolder }: NpmProject): boolean =>
  listFolder(modulesIn(installFolder)).some(({ name }) => !name.startsWith('.calmjs'));

/** Empties each node_modules. The folder stays, since in a container it is often a mounted volume. */
export function removePackages({ folders, installFolder }: NpmProject): void {
  const mark = markIn(installFolder);
  const places = folders.map(modulesIn).flatMap((modules) => {
    if (lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink()) return modules;
    return listFolder(modules).map(({ name }) => path.join(modules, name));
  });
  // The mark comes last, in case this is interrupted.
  for (const place of places) if (place !== mark) remove(place);
  remove(mark);
}

export interface Marking {
  readonly secondMark?: string;
  /** Whether an error shows that nothing has been changed. */
  readonly isHarmless?: ((error: unknown) => boolean) | undefined;
}

/** Runs `work`, which changes node_modules. */
export async function markingFailure<T>(
  project: NpmProject,
  work: () => Promise<T>,
  { secondMark, isHarmless }: Marking = {},
): Promise<T> {
  const mark = markIn(project.installFolder);
  const marks = secondMark ? [secondMark, mark] : [mark];
  for (const folder of marks) mkdirSync(folder, { recursive: true });
  try {
    const result = await work();
    marks.forEach(remove);
    return result;
  } catch (error) {
    const isEmpty = project.folders.length === 1 && !hasPackages(project);
    if (isEmpty || isHarmless?.(error)) marks.forEach(remove);
    else markAgain(project);
    throw error;
  }
}

function markAgain(project: NpmProject): void {
  try {
    mkdirSync(markIn(project.installFolder), { recursive: true });
  } catch {
    // The disk is too full even for that.
    removePackages(project);
  }
}

/** For a build that takes the npm packages above `workingDir` as they are. */
export function refuseFailedInstall(workingDir: string): void {
  const folders = foldersUpFrom(workingDir).filter(
    (folder) => !foldersInInstall().includes(folder),
  );
  const failed = folders.find((folder) => isFolder(markIn(folder)));
  const secondMarks = folders.map(secondMarkIn).filter(isFolder);
  if (!failed && secondMarks.length === 0) return;
  const untrusted = [failed ? modulesIn(failed) : 'node_modules', ...secondMarks];
  throw new CalmjsError(`the last install failed, so ${untrusted[0]} may hold half packages`, {
    hint: `Let calmjs install again, or delete ${untrusted.join(' and ')} and install the packages yourself.`,
  });
}
