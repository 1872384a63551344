import { readlinkSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { isInside, listFolder } from '../files/paths.js';

/**
 * A build links the front-end folders into node_modules for editors. npm would take each link for
 * a local package, and could lock its path.
 */
export function removeEditorLinks(cwd: string, folder = path.join(cwd, 'node_modules')): void {
  for (const item of listFolder(folder)) {
    const place = path.join(folder, item.name);
    if (item.isDirectory() && item.name.startsWith('@')) removeEditorLinks(cwd, place);
    if (!item.isSymbolicLink()) continue;
    const target = path.resolve(folder, readlinkSync(place));
    if (isInside(path.join(cwd, '.calmjs'), target)) unlinkSync(place);
  }
}
