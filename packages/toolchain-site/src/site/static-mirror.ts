// Rspack's search of a folder wants one real folder for a name. The state folder gets the trees of
// `@static/` and `@py/` for it, made of links.
import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { isFile, isFolder, isInside, listFolder, toPosix } from '@calmjs/core/internal/files';
import { PY_PREFIX, STATIC_PREFIX } from '@calmjs/core/internal/resolve';
import { linkFolder, linkTarget, removePath, stateFolder } from '../state.js';
import type { SiteSources } from './sources.js';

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

/** Goes down only where several folders are merged, and touches nothing that is right already. */
function mirror(folder: string, mounts: readonly Mount[]): void {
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
  for (const { name } of listFolder(folder))
    if (!children.has(name)) removePath(path.join(folder, name));
  for (const [name, all] of children) {
    const place = path.join(folder, name);
    const [{ way, target }] = all as [Mount];
    if (way.length === 0 && !isFolder(target)) linkFile(place, target);
    else if (way.length === 0 && all.length === 1) linkFolder(place, target);
    else mirror(place, all);
  }
}

/** The place of a name such as `@static/app/icons` in the mirror. */
export const mirrorPathOf = (root: string, name: string): string =>
  path.resolve(mirrorFolder(root), name);

/** If a folder is in the mirror, brings its tree up to date. Call it before the folder is read. */
export function updateMirror(
  { root, scripts: { pythonFiles } }: SiteSources,
  folder: string,
): void {
  const name = mirroredName(root, folder);
  if (!name) return;
  const isStatic = `${name}/`.startsWith(STATIC_PREFIX);
  const mounts = isStatic
    ? pythonFiles.staticRoots().map(({ folder }) => ({ way: [], target: folder }))
    : pythonFiles
        .packageRoots()
        .map((item) => ({ way: item.name.split('/'), target: item.folder }));
  mirror(path.resolve(mirrorFolder(root), isStatic ? STATIC_PREFIX : PY_PREFIX), mounts);
}

/** The name that a path in the mirror stands for. */
export function mirroredName(root: string, place: string): string | undefined {
  const folder = mirrorFolder(root);
  return isInside(folder, place) ? toPosix(path.relative(folder, place)) : undefined;
}
