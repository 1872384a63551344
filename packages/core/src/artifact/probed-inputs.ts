import { lstatSync } from 'node:fs';
import path from 'node:path';
import { isInside, realPath, statOf } from '../files/paths.js';
import type { Inventory } from '../resolve/types.js';
import { ABOVE, type InputReader } from './input-values.js';

function isLink(place: string): boolean {
  try {
    return lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  } catch {
    return false;
  }
}

/** The paths with every link in them followed, and those links themselves. */
function throughLinks(probed: readonly string[]): Set<string> {
  const places = new Set<string>();
  const known = new Map<string, string>();
  function follow(place: string): string {
    const parent = path.dirname(place);
    let real = parent === place ? place : known.get(place);
    if (real === undefined) {
      real = path.join(follow(parent), path.basename(place));
      if (isLink(real)) {
        places.add(real);
        real = realPath(real);
      }
      known.set(place, real);
    }
    return real;
  }
  for (const place of probed) places.add(follow(path.resolve(place)));
  return places;
}

export interface Probes {
  readonly probed: readonly string[];
  /** The files whose content is an input already. */
  readonly read: ReadonlySet<string>;
  readonly projectDir: string;
  readonly buildDir: string;
}

/**
 * What the paths that a build looked at come to: the keys of those that were there, and the
 * names that were not, by folder. Paths that say where this machine keeps things are left out.
 */
export function probedInputs(
  { probed, read, projectDir, buildDir }: Probes,
  { paths, workingDir }: Inventory,
  { nameOf, valueAt }: InputReader,
): { keys: string[]; absent: Map<string, string> } {
  const starts = [...paths.importRoots, workingDir];
  // A hoisted or linked package may lie outside every root.
  const outposts = new Set(
    [...read]
      .filter((file) => !paths.rootOf(file) && !isInside(projectDir, file))
      .map((file) => /^.*node_modules.(@[^\\/]+.)?[^\\/]+/.exec(file)?.[0] ?? path.dirname(file)),
  );
  const isOurs = (place: string): boolean =>
    !!paths.rootOf(place) ||
    isInside(projectDir, place) ||
    [...outposts].some((folder) => isInside(folder, place) || place.startsWith(`${folder}.`));
  const isAboveStart = (place: string): boolean =>
    starts.some((start) => isInside(path.dirname(place), start));

  const keys: string[] = [];
  const absentIn = new Map<string, Set<string>>();
  function noteAbsent(missing: string): void {
    // One absent folder stands for all that is in it.
    const root = paths.rootOf(missing);
    let place = missing;
    while (root && place !== root && path.dirname(place) !== root && !statOf(path.dirname(place))) {
      place = path.dirname(place);
    }
    const [folder, name] = [nameOf(path.dirname(place)), path.basename(place)];
    if (valueAt(`absent:${folder}`, name) !== name) keys.push(`path:${nameOf(place)}`);
    else absentIn.set(folder, (absentIn.get(folder) ?? new Set()).add(name));
  }

  for (const place of throughLinks(probed)) {
    if (read.has(place) || isInside(buildDir, place)) continue;
    const isManifest = path.basename(place) === 'package.json';
    if (isManifest && isAboveStart(place)) keys.push(`manifest:${ABOVE}`);
    else if (!isOurs(place)) continue;
    else if (!statOf(place)) {
      if (path.basename(place) !== 'node_modules' || !isAboveStart(place)) noteAbsent(place);
    } else if (isLink(place)) {
      const key = `path:${nameOf(place)}`;
      if (paths.rootOf(place) && !/^(file|folder)$/.test(valueAt(key) ?? '')) keys.push(key);
    } else if (statOf(place)?.isFile()) {
      const kind = !isManifest ? 'path' : paths.isInstalled(place) ? 'file' : 'manifest';
      keys.push(`${kind}:${nameOf(place)}`);
    }
  }
  const absent = [...absentIn].map(([folder, names]): [string, string] => [
    `absent:${folder}`,
    [...names].sort().join('/'),
  ]);
  return { keys, absent: new Map(absent) };
}
