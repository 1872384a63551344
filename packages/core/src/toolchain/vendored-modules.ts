import path from 'node:path';
import { isInside } from '../files/paths.js';
import { isScript } from './requests.js';
import type { ImportResolver } from './resolve-import.js';
import type { Inventory } from './types.js';

/** The extras that are modules of an artifact: the files, and the folders that have a main file. */
export function vendoredModules(
  { sources, vendored, workingDir }: Inventory,
  resolver: ImportResolver,
) {
  const from = path.join(workingDir, 'index.js');
  const taken = new Set(sources.map(({ name }) => name));
  return vendored.flatMap(({ name, owner, path: place }) => {
    const found = taken.has(name) ? undefined : resolver.resolve(name, from, 'require');
    const isModule =
      found?.kind === 'file' &&
      isInside(place, found.file) &&
      (isScript(found.file) || found.file.endsWith('.json'));
    return isModule ? [{ name, owner, file: found.file }] : [];
  });
}
