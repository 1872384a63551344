// Where the packages of a distribution are, from what its installer wrote. No package is imported.
import path from 'node:path';
import { isFile, isFolder, isInside, listFolder, realPath } from '../files/paths.js';
import { readTextSilently, splitLines } from '../files/text.js';
import type { Distribution } from '../python/distribution.js';
import { editableProjectOf } from '../python/editable.js';
import { askFindersSync, type Interpreter } from '../python/interpreter.js';
import { normalizeName } from '../python/names.js';
import { recordedPath } from '../python/package-folders.js';
import { isPackageName, packagesIn } from './python-folders.js';

/** A top-level package, or a distribution's own part of a namespace. */
export interface PackageRoot {
  /** Its import path with slashes, such as `django` or `xstatic/pkg/jquery`. */
  readonly name: string;
  /** Absolute, with links followed. */
  readonly folder: string;
  readonly distribution: Distribution;
  /** The installer's list of its files, by import path. An editable install has none. */
  readonly files?: ReadonlySet<string> | undefined;
}

function linesOf(file: string): string[] {
  return isFile(file) ? splitLines(readTextSilently(file)).filter(Boolean) : [];
}

export const recordOf = ({ metadataPath }: Distribution): string =>
  path.join(metadataPath, 'RECORD');

/** An installer may make a tree of links, and the bundlers see where those lead. */
function realFolder(folder: string): string {
  const marker = path.join(folder, '__init__.py');
  const home = path.dirname(realPath(marker));
  return isFile(marker) && path.basename(home) === path.basename(folder) ? home : realPath(folder);
}

/** The outermost folders that hold a file. Those above them are namespaces, which others share. */
function outermostFolders(files: Iterable<string>): string[] {
  const folders = new Set<string>();
  for (const file of files) {
    const parts = file.split('/').slice(0, -1);
    const end = parts.findIndex((part) => part === 'static' || !isPackageName(part));
    if (parts.length > 0 && end !== 0)
      folders.add(parts.slice(0, end < 0 ? undefined : end).join('/'));
  }
  const outermost: string[] = [];
  for (const folder of [...folders].map((name) => `${name}/`).sort()) {
    if (!folder.startsWith(outermost.at(-1) ?? '\0')) outermost.push(folder);
  }
  return outermost.map((folder) => folder.slice(0, -1));
}

/** The packages that the metadata names, or else those that the distribution's own name suggests. */
function likelyNames({ name, key, metadataPath, location }: Distribution): string[] {
  const listed = linesOf(path.join(metadataPath, 'top_level.txt'));
  if (listed.length > 0) return listed.filter(isPackageName);
  const parts = key.split('-');
  const alike = listFolder(location)
    .map((item) => item.name)
    .filter((item) => isPackageName(item) && normalizeName(item) === key);
  const rest = parts.slice(1).join('_');
  const guesses = [parts.join('_'), parts.join('/'), rest, `${parts[0]}/pkg/${rest}`];
  return [...new Set([...alike, name.replaceAll('.', '/'), ...guesses])].filter((item) =>
    item.split('/').every(isPackageName),
  );
}

function rootsUnder(base: string, names: readonly string[], distribution: Distribution) {
  return names
    .filter((name) => isFolder(path.join(base, name)))
    .map((name) => ({ name, folder: realFolder(path.join(base, name)), distribution }));
}

/** Through the folders that its `.pth` files add to `sys.path`, or else through its import hook. */
function editableRoots(
  interpreter: Interpreter,
  distribution: Distribution,
  project: string,
  recorded: readonly string[],
): PackageRoot[] {
  const { location } = distribution;
  const names = likelyNames(distribution);
  const added = recorded
    .filter((file) => file.endsWith('.pth'))
    .flatMap((file) => linesOf(path.join(location, file)))
    .map((line) => path.resolve(location, line.trim()))
    .filter(isFolder);
  const bases =
    added.length > 0
      ? added
      : interpreter.searchPath.filter(
          (entry) => isInside(project, realPath(entry)) && !isInside(entry, location),
        );
  const onPath = bases.flatMap((base) => {
    // Beside the package, a project's top folder has examples and the like, which it does not ship.
    const named = rootsUnder(base, names, distribution);
    const isTop = realPath(base) === project;
    return isTop && named.length > 0
      ? named
      : rootsUnder(base, packagesIn(base, !isTop), distribution);
  });
  if (onPath.length > 0) return onPath;
  const modules = names.map((name) => name.replaceAll('/', '.'));
  const found = askFindersSync(interpreter, modules);
  return names.flatMap((name, index) =>
    [...new Set(found[index]?.map(realFolder))]
      .filter((folder) => isInside(project, folder) && !isInside(realPath(location), folder))
      .map((folder) => ({ name, folder, distribution })),
  );
}

function findRoots(interpreter: Interpreter, distribution: Distribution): PackageRoot[] {
  const { location, metadataPath } = distribution;
  const recorded = linesOf(recordOf(distribution)).map(recordedPath);
  const project = editableProjectOf(metadataPath);
  if (project) return editableRoots(interpreter, distribution, project, recorded);
  const names = outermostFolders(recorded);
  if (names.length === 0) return rootsUnder(location, likelyNames(distribution), distribution);
  const files = new Set(recorded);
  return rootsUnder(location, names, distribution).map((root) => ({ ...root, files }));
}

const known = new WeakMap<Distribution, PackageRoot[]>();

export function packageRootsOf(
  interpreter: Interpreter,
  distribution: Distribution,
): PackageRoot[] {
  const roots = known.get(distribution) ?? findRoots(interpreter, distribution);
  known.set(distribution, roots);
  return roots;
}
