import path from 'node:path';
import type { Output } from '../plugin/types.js';
import { createResolver } from '../resolve/scripts.js';
import type { Inventory } from '../resolve/types.js';

const KIND = 'import:';
const ARROW = ' -> ';

/** The keys under which the record holds the imports that a build did without. */
export function absentImportKeys({ absent = [] }: Output, { paths }: Inventory): string[] {
  return absent.map(({ importer, request }) => KIND + paths.nameOf(importer) + ARROW + request);
}

/** What those imports lead to now. Keys of other kinds are passed over. */
export function importInputs(keys: Iterable<string>, inventory: Inventory): [string, string][] {
  const wanted = [...new Set(keys)].filter((key) => key.startsWith(KIND));
  if (wanted.length === 0) return [];
  const resolver = createResolver(inventory);
  return wanted.map((key) => {
    const [name = '', ...request] = key.slice(KIND.length).split(ARROW);
    const importer = inventory.paths.fileOf(name) ?? path.join(inventory.workingDir, name);
    const kinds = (['import', 'require'] as const).map(
      (style) => resolver.resolve(request.join(ARROW), importer, style).kind,
    );
    return [key, kinds.join(' ')];
  });
}
