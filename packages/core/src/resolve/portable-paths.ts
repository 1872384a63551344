import path from 'node:path';
import {
  isFile,
  isFolder,
  isInside,
  listFolder,
  nearestAmong,
  realPath,
  toPosix,
} from '../files/paths.js';
import { declaresSomething } from '../graph/project.js';
import { folderName } from '../registry/built-in.js';
import type { ExportedFolder, Source } from '../registry/types.js';
import { nodeModulesAbove } from './npm-names.js';
import type { PythonFiles } from './python-files.js';
import { PY_PREFIX } from './python-names.js';
import type { PortablePaths } from './types.js';

interface Root {
  readonly folder: string;
  /** What takes the folder's place in a name: empty, or ending in a slash. */
  readonly prefix: string;
  readonly isInstalled: boolean;
  /** The exported Python packages under it, each ending in a slash. */
  readonly packages: readonly string[];
}

/** The folder itself, and the packages that pnpm, a workspace or a `file:` range linked into it. */
function installedRoots(folder: string): Root[] {
  const name = path.basename(folder);
  const linksIn = (scope: string): string[] =>
    listFolder(path.join(folder, scope)).flatMap((item) => {
      if (item.isSymbolicLink()) return [`${scope}${item.name}/`];
      return !scope && item.name.startsWith('@') ? linksIn(`${item.name}/`) : [];
    });
  return ['', ...linksIn('')].map((link) => ({
    folder: realPath(path.resolve(folder, link)),
    prefix: `${name}/${link}`,
    isInstalled: true,
    packages: [],
  }));
}

/** site-packages or `src` when the layout is the usual one, so that sibling folders have names too. */
function importRoot({ module, path: folder }: ExportedFolder): Root {
  const name = folderName(module);
  const common = { isInstalled: false, packages: [`${name}/`] };
  return toPosix(folder).endsWith(`/${name}`)
    ? { folder: folder.slice(0, -name.length - 1), prefix: '', ...common }
    : { folder, prefix: `${name}/`, ...common };
}

export function portablePaths(
  workingDir: string,
  installFolders: Iterable<string>,
  folders: readonly ExportedFolder[],
  sources: readonly Source[],
  pythonFiles: PythonFiles,
): PortablePaths {
  const roots = new Map<string, Root>();
  const add = (root: Root): void => {
    const key = `${root.folder}\0${root.prefix}`;
    const packages = new Set([...(roots.get(key)?.packages ?? []), ...root.packages]);
    roots.set(key, { ...root, packages: [...packages] });
  };
  const exported = new Set(folders.map((folder) => folder.path));
  for (const folder of folders) add(importRoot(folder));
  for (const { file, name } of sources) {
    // A strict editable install is a tree of links to the project's own files.
    if (exported.has(file.slice(0, file.lastIndexOf(path.sep)))) continue;
    const folder = path.dirname(file);
    const module = path.posix.dirname(name).replaceAll('/', '.');
    if (module !== '.') {
      add(importRoot({ key: '', module, path: folder, files: [] }));
    }
  }
  // A workspace installs at its root, and links every member there, among them the project itself.
  const hoisted = nodeModulesAbove(path.dirname(workingDir)).filter(isFolder);
  const sourceFolders = [workingDir, ...exported];
  const installed = [...[...installFolders].map((name) => path.join(workingDir, name)), ...hoisted];
  for (const root of installed.flatMap((folder) => installedRoots(folder))) {
    if (!sourceFolders.some((folder) => isInside(root.folder, folder))) add(root);
  }
  const deepestFirst = [...roots.values()].sort((a, b) => b.folder.length - a.folder.length);
  const byFolder = new Map(deepestFirst.toReversed().map((root) => [root.folder, root]));
  const declaredRootOf = (file: string) => byFolder.get(nearestAmong(byFolder, file) ?? '');
  const topOf = (name: string): string => name.split('/', 1)[0] ?? '';
  const declaredTops = new Set(deepestFirst.flatMap((root) => root.packages.map(topOf)));
  const { graph } = pythonFiles;

  /** A dependency's package that declares nothing is named as `@py/` has it, wherever it lies. */
  function undeclaredRootOf(file: string, declared: Root | undefined): Root | undefined {
    if (declared?.isInstalled || declared?.prefix) return undefined;
    const top = declared && file.slice(declared.folder.length + 1).split(path.sep, 1)[0];
    const found = top && declaredTops.has(top) ? undefined : pythonFiles.packageAt(file);
    if (!found || (graph.projectRoot && found.distribution.name === graph.name)) return undefined;
    const prefix = `${PY_PREFIX}${found.name}/`;
    return { folder: found.folder, prefix, isInstalled: false, packages: [] };
  }

  function rootOf(file: string): Root | undefined {
    const declared = declaredRootOf(file);
    return undeclaredRootOf(file, declared) ?? declared;
  }

  const isInstalled = (file: string): boolean =>
    declaredRootOf(file)?.isInstalled ||
    (file + path.sep).includes(`${path.sep}node_modules${path.sep}`);

  function placesOf(name: string, anyRoot = false): string[] {
    if (name.startsWith(PY_PREFIX)) return pythonFiles.placesOf(name);
    const asFolder = `${name}/`;
    const fit = ({ packages }: Root): number =>
      anyRoot
        ? 0
        : Math.max(0, ...packages.map((item) => (asFolder.startsWith(item) ? item.length : 0)));
    const isNpm = deepestFirst.some((root) => root.isInstalled && asFolder.startsWith(root.prefix));
    const fitting = deepestFirst.filter(
      (root) => asFolder.startsWith(root.prefix) && (anyRoot || root.isInstalled === isNpm),
    );
    const best = Math.max(0, ...fitting.map(fit));
    const places = fitting
      .filter((root) => fit(root) === best)
      .map(({ folder, prefix }) => path.resolve(folder, `./${name.slice(prefix.length)}`));
    return name.startsWith('../') ? [...places, path.resolve(workingDir, name)] : places;
  }

  return {
    placesOf,
    rootOf: (file) => rootOf(file)?.folder,
    importRoots: deepestFirst.filter((root) => !root.isInstalled).map((root) => root.folder),
    isInstalled,
    isThirdParty(file) {
      if (isInstalled(file)) return true;
      const owner = undeclaredRootOf(file, declaredRootOf(file)) && pythonFiles.ownerOf(file);
      return !!owner && !declaresSomething(owner);
    },
    nameOf(file) {
      const root = rootOf(file);
      if (root) return root.prefix + toPosix(file.slice(root.folder.length + 1));
      // Outside every root: the shortest way there from one of them.
      const ways = [...deepestFirst, { folder: workingDir, prefix: '' }].map(
        ({ folder, prefix }) => prefix + toPosix(path.relative(folder, file)),
      );
      return ways.reduce((best, way) => (way.length < best.length ? way : best));
    },
    fileOf: (name) =>
      (name.startsWith(PY_PREFIX) ? placesOf(name).find(isFile) : undefined) ??
      [...deepestFirst, { folder: workingDir, prefix: '' }]
        .filter(({ prefix }) => name.startsWith(prefix))
        .map(({ folder, prefix }) => path.join(folder, name.slice(prefix.length)))
        .find(isFile),
  };
}
