// Editors and Rspack's search of a folder want one real folder for a name. The state folder gets
// the trees of `@static/` and `@py/` for them, made of links.
import { copyFileSync, lstatSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { isFile, isFolder, isInside, listFolder, toPosix } from '@calmjs/core/internal/files';
import { PY_PREFIX, type PythonFiles, STATIC_PREFIX } from '@calmjs/core/internal/resolve';
import { linkFolder, linkTarget, removePath, stateFolder, writeIfChanged } from '../state.js';
import type { Site } from './site.js';

/** A real file or folder, and the way to it from the folder that is being mirrored. */
interface Mount {
  readonly way: readonly string[];
  readonly target: string;
}

const mirrorFolder = (root: string): string => path.join(stateFolder(root), 'mirror');

function linkFile(link: string, target: string): void {
  if (linkTarget(link) === target) return;
  removePath(link);
  // Windows lets only an administrator link a file.
  if (process.platform === 'win32') copyFileSync(target, link);
  else symlinkSync(path.relative(path.dirname(link), target), link);
}

/**
 * Goes down only where several folders are merged, and touches nothing that is right already.
 *
 * The top folders are linked into node_modules, and `npm install` empties the node_modules of any
 * folder that it finds there. So those are always ours, and have none.
 */
function mirror(folder: string, mounts: readonly Mount[], depth = 0): void {
  if (linkTarget(folder) || isFile(folder)) removePath(folder);
  mkdirSync(folder, { recursive: true });
  const children = new Map<string, Mount[]>();
  const add = (name: string, mount: Mount) =>
    children.set(name, [...(children.get(name) ?? []), mount]);
  for (const { way, target } of mounts) {
    const [first, ...rest] = way;
    if (first) add(first, { way: rest, target });
    else
      for (const { name } of listFolder(target))
        if (!name.startsWith('.')) add(name, { way: [], target: path.join(target, name) });
  }
  if (depth === 1) children.delete('node_modules');
  for (const { name } of listFolder(folder))
    if (!children.has(name)) removePath(path.join(folder, name));
  for (const [name, all] of children) {
    const [place, [{ way, target }]] = [path.join(folder, name), all as [Mount]];
    if (way.length === 0 && !isFolder(target)) linkFile(place, target);
    else if (way.length === 0 && all.length === 1 && depth > 0) linkFolder(place, target);
    else mirror(place, all, depth + 1);
  }
}

/** Brings the tree that a name is in up to date, and gives the name's place in it. */
export function mirrorOf(root: string, pythonFiles: PythonFiles, name: string): string {
  const isStatic = name.startsWith(STATIC_PREFIX);
  const mounts = isStatic
    ? pythonFiles.staticRoots().map(({ folder }) => ({ way: [], target: folder }))
    : pythonFiles
        .packageRoots()
        .map((item) => ({ way: item.name.split('/'), target: item.folder }));
  mirror(path.resolve(mirrorFolder(root), isStatic ? STATIC_PREFIX : PY_PREFIX), mounts);
  return path.resolve(mirrorFolder(root), name);
}

/** Editors look in the project's node_modules. It gets a link for each first part of a name that is free there. */
export function showToEditors({ root, scripts, dependencies }: Site, prefix: string): void {
  const [tree, shown] = [
    mirrorOf(root, scripts.pythonFiles, prefix),
    path.join(root, 'node_modules'),
  ];
  if (!isFolder(shown)) writeIfChanged(path.join(shown, '.gitignore'), '*\n');
  mkdirSync(path.join(shown, prefix), { recursive: true });
  const names = [tree, path.join(shown, prefix)].flatMap(listFolder).map(({ name }) => name);
  for (const name of new Set(names)) {
    const [link, target] = [path.join(shown, prefix, name), path.join(tree, name)];
    if (lstatSync(link, { throwIfNoEntry: false }) && linkTarget(link) !== target) continue;
    if (dependencies.required.has(prefix + name)) removePath(link);
    else if (isFolder(target)) linkFolder(link, target);
    else if (isFile(target)) linkFile(link, target);
    else removePath(link);
  }
}

/** The name that a path in the mirror stands for. */
export function mirroredName(root: string, place: string): string | undefined {
  const folder = mirrorFolder(root);
  return isInside(folder, place) ? toPosix(path.relative(folder, place)) : undefined;
}
