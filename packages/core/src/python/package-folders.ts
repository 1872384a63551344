import path from 'node:path';
import { isFile, isFolder, isInside, realPath } from '../files/paths.js';
import { readTextSilently, splitLines } from '../files/text.js';
import type { Distribution } from './distribution.js';
import { editableProjectOf } from './editable.js';
import { askFinders, type Interpreter, type PackagePlaces } from './interpreter.js';

export interface PackageQuery {
  readonly distribution: Distribution;
  /** A dotted name. */
  readonly module: string;
}

/** As Python imports: a regular package stands alone, and a namespace is all its portions. */
function importable(folders: readonly string[]): string[] {
  const regular = folders.find((folder) => isFile(path.join(folder, '__init__.py')));
  return regular ? [regular] : [...folders];
}

function folderSearch(interpreter: Interpreter, { distribution, module }: PackageQuery) {
  const under = (root: string): string => path.join(root, ...module.split('.'));
  const real = (folders: readonly string[]): string[] => [
    ...new Set(folders.filter(isFolder).map(realPath)),
  ];
  const beside = real([under(distribution.location)]);
  const project = editableProjectOf(distribution.metadataPath);
  // A namespace has portions in other distributions too: this one's own portion comes first.
  const own = (folders: readonly string[]): string[] =>
    project
      ? real(folders).filter((folder) => isInside(project, folder) && !beside.includes(folder))
      : [];
  const onPath = (): string[] => real(interpreter.searchPath.map(under));
  const certain = project ? own(onPath()) : beside.length > 0 ? beside : onPath();
  return {
    certain: importable(certain),
    withFinders(found: readonly string[]): string[] {
      const owned = own(found);
      return importable(owned.length > 0 ? owned : real([...onPath(), ...found]));
    },
  };
}

/** Where each package is; no folders for one that is not there. Runs no package's code. */
export async function placesOfPackages(
  interpreter: Interpreter,
  queries: readonly PackageQuery[],
): Promise<PackagePlaces[]> {
  const searches = queries.map((query) => ({ ...query, ...folderSearch(interpreter, query) }));
  const unplaced = searches.filter(({ certain }) => certain.length === 0);
  const found =
    unplaced.length > 0
      ? await askFinders(interpreter, [...new Set(unplaced.map(({ module }) => module))])
      : undefined;
  return searches.map(({ certain, module, withFinders }) => {
    const { folders = [], strays = new Map() } = found?.get(module) ?? {};
    return { folders: certain.length > 0 ? certain : withFinders(folders), strays };
  });
}

/** The real folders of each package. */
export async function locatePackages(
  interpreter: Interpreter,
  queries: readonly PackageQuery[],
): Promise<(readonly string[])[]> {
  return (await placesOfPackages(interpreter, queries)).map(({ folders }) => folders);
}

/** The path in a line of RECORD, which is CSV. */
export function recordedPath(line: string): string {
  const quoted = /^"((?:[^"]|"")*)"/.exec(line)?.[1];
  return quoted?.replaceAll('""', '"') ?? line.split(',')[0] ?? '';
}

/** The files that the installer wrote for a distribution, when it kept a list. */
export function installedFiles({ metadataPath, location }: Distribution): Set<string> {
  const record = path.join(metadataPath, 'RECORD');
  const lines = isFile(record) ? splitLines(readTextSilently(record)) : [];
  const root = realPath(location);
  return new Set(lines.filter(Boolean).map((line) => path.resolve(root, recordedPath(line))));
}
