import path from 'node:path';
import { isFile, realPath } from '../files/paths.js';
import type { PythonLookup } from './python-files.js';
import { asWritten, findInStaticTree, findPythonFile, isPythonName } from './python-requests.js';
import type { Inventory } from './types.js';

/** What the path in a `url()` or `new URL()` names, npm packages aside. */
export function findUrl(
  inventory: Inventory,
  name: string,
  writtenIn: string,
  probed?: Set<string>,
): PythonLookup | { readonly file: string } {
  const bare = name.replace(/^~/, '');
  if (isPythonName(inventory, bare)) return findPythonFile(inventory, bare, asWritten, probed);
  const merged = findInStaticTree(inventory, name, writtenIn, asWritten, probed);
  if (merged) return merged;
  const beside = path.resolve(writtenIn, '..', name);
  probed?.add(beside);
  return isFile(beside) ? { file: realPath(beside) } : undefined;
}
