import path from 'node:path';
import { isInside, toPosix } from '../files/paths.js';
import type { Inventory } from '../resolve/types.js';

/** Names for a build's inputs that hold on another machine, and after installing a wheel. */
export interface InputNames {
  nameOf(place: string): string;
  /** Every path that may have this name here. A value is taken over them all. */
  placesOf(name: string): string[];
}

/** Before a name that is in none of the packages that it seems to be in. */
const ANY_ROOT = '*/';

export function inputNames({ paths, workingDir }: Inventory, projectDir = workingDir): InputNames {
  function placesOf(name: string): string[] {
    if (name === '.' || name.startsWith('./')) return [path.join(projectDir, name)];
    if (name.startsWith(ANY_ROOT)) return paths.placesOf(name.slice(ANY_ROOT.length), true);
    return paths.placesOf(name);
  }

  function nameOf(place: string): string {
    const root = paths.rootOf(place);
    const isLoose = root ? root === projectDir && path.dirname(place) === root : true;
    if (isLoose && isInside(projectDir, place)) {
      return `.${toPosix(place.slice(projectDir.length))}`;
    }
    const name = paths.nameOf(place).replace(/\/$/, '');
    return placesOf(name).includes(place) ? name : ANY_ROOT + name;
  }

  return { nameOf, placesOf };
}
