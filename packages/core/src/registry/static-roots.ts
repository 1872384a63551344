import path from 'node:path';
import { isFolder, realPath } from '../files/paths.js';
import type { Graph } from '../graph/graph.js';
import type { Distribution } from '../python/distribution.js';
import type { PackageRoot } from './package-roots.js';
import { collectedTest, searchStatic } from './python-folders.js';

/** One of the folders that are merged into the tree of `@static/`. */
export interface StaticRoot {
  /** Absolute, with links followed. */
  readonly folder: string;
  readonly distribution: Distribution;
  /** A lower rank wins. Folders of one rank have no order, so they must agree. */
  readonly rank: number;
}

const PACKAGE_RANK = Number.MAX_SAFE_INTEGER;

/** The project's `static/`, its `static-dirs`, and then its apps'. */
export function projectStaticRoots(
  { projectRoot, settings }: Graph,
  distribution: Distribution,
  probed: Set<string>,
): StaticRoot[] {
  if (!projectRoot) return [];
  const search = searchStatic(projectRoot, 'project');
  for (const place of search.probed) probed.add(place);
  const isCollected = collectedTest(projectRoot, search, probed);
  const found = search.found.filter((folder) => !isCollected(folder));
  const top = realPath(path.join(projectRoot, 'static'));
  const listed = settings?.staticDirs ?? [];
  const first = found.includes(top) && !listed.includes(top) ? [top, ...listed] : listed;
  return [...new Set([...first, ...found])].map((folder, index) => ({
    folder,
    distribution,
    rank: Math.min(index, first.length),
  }));
}

/** The installer's list spares a walk through packages of many thousand files. */
function recordedStaticFolders({ name, folder }: PackageRoot, files: Iterable<string>): string[] {
  const inside = new Set<string>(['/static']);
  for (const file of files) {
    const at = file.indexOf('/static/', name.length);
    if (at >= 0 && file.startsWith(`${name}/`)) inside.add(`${file.slice(name.length, at)}/static`);
  }
  return [...inside]
    .filter((way) => !/\/(tests|templates|node_modules)\//.test(way))
    .sort()
    .map((way) => path.join(folder, way));
}

export function packageStaticRoots(root: PackageRoot, probed: Set<string>): StaticRoot[] {
  const { files, folder, distribution } = root;
  const places = files
    ? recordedStaticFolders(root, files)
    : searchStatic(folder, 'package').probed;
  for (const place of places) probed.add(place);
  return places
    .filter(isFolder)
    .map((place) => ({ folder: realPath(place), distribution, rank: PACKAGE_RANK }));
}
