import type { Output } from '../plugin/types.js';
import { STATIC_PREFIX } from '../resolve/python-names.js';
import type { Inventory } from '../resolve/types.js';

/**
 * Turns the looks into static folders into keys for their names, and gives back the others.
 * A name is looked up anew on comparing, so a folder that the build never saw counts too.
 */
export function staticInputs(
  { probed = [], listed = [] }: Output,
  { pythonFiles }: Inventory,
): { keys: string[]; probed: string[]; listed: string[] } {
  const keys: string[] = [];
  const others = (places: readonly string[], end: string): string[] =>
    places.filter((place) => {
      const rest = pythonFiles.usesStatic
        ? pythonFiles.staticAt(place)?.name.slice(STATIC_PREFIX.length)
        : undefined;
      if (rest === undefined) return !pythonFiles.wasSearched(place);
      // A package.json there also says what kind of module its neighbours are.
      if (rest || end) keys.push(`static:${rest}${end}`);
      return place.endsWith('package.json');
    });
  return { keys, probed: others(probed, ''), listed: others(listed, '/') };
}
