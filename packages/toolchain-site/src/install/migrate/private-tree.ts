import path from 'node:path';
import { isFile, isInside, listFolder } from '@calmjs/core/internal/files';
import { linkTarget, removePath, stateFolder } from '../../state.js';

function removeEditorCopies(root: string, folder: string): void {
  for (const item of listFolder(folder)) {
    const place = path.join(folder, item.name);
    if (item.isDirectory() && item.name.startsWith('@')) removeEditorCopies(root, place);
    const isLink = item.isSymbolicLink() && isInside(stateFolder(root), linkTarget(place) ?? '');
    if (isLink || isFile(path.join(place, '.calmjs-copy'))) removePath(place);
  }
}

/**
 * Removes the packages that were installed by calmjs-lock.json, and their copies and links in
 * node_modules. A package manager would take those for its own.
 */
export function removePrivateTree(root: string): void {
  removeEditorCopies(root, path.join(root, 'node_modules'));
  removePath(path.join(stateFolder(root), 'node_modules'));
}
