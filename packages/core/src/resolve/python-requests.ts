// How imports, Sass and url() reach the files of `@static/…` and `@py/…`.
import path from 'node:path';
import { isInside } from '../files/paths.js';
import { npmPackageName } from './npm-names.js';
import { RESOLVE_OPTIONS } from './npm-resolver.js';
import type { PythonLookup } from './python-files.js';
import { hasPythonPrefix, refuseName, STATIC_PREFIX } from './python-names.js';
import { stylesheetRounds } from './stylesheet-files.js';
import type { Inventory } from './types.js';

/** The names that a request may mean, in rounds. A match ends the search. */
export type Spellings = (request: string) => string[][];

export const asWritten: Spellings = (request) => [[request]];

export const asScript: Spellings = (request) => {
  const { extensions, extensionAlias } = RESOLVE_OPTIONS;
  const extension = path.extname(request);
  const aliases: readonly string[] = Object(extensionAlias)[extension] ?? [];
  const stems = request.endsWith('/') ? [`${request}index`] : [request, `${request}/index`];
  return [
    request,
    ...aliases.slice(1).map((other) => request.slice(0, -extension.length) + other),
    ...stems.flatMap((stem) => extensions.map((other) => stem + other)),
  ].map((name) => [name]);
};

export const asStylesheet =
  (fromImport: boolean): Spellings =>
  (request) =>
    stylesheetRounds(request, fromImport);

/** An npm package that is declared under such a name keeps it. */
export const isPythonName = ({ npm }: Pick<Inventory, 'npm'>, request: string): boolean =>
  hasPythonPrefix(request) && !npm.has(npmPackageName(request));

/** What a name with one of the two prefixes leads to. */
export function findPythonFile(
  { pythonFiles }: Pick<Inventory, 'pythonFiles'>,
  request: string,
  spellings: Spellings,
  probed?: Set<string>,
  from: { importer?: string | undefined; home?: string | undefined } = {},
): PythonLookup {
  // The name as it is written may be refused, whatever Sass would make of it.
  const plain = pythonFiles.placesOf(request).length === 0 && pythonFiles.find(request, probed);
  if (plain) return plain;
  for (const round of spellings(request)) {
    const [found, other] = round.flatMap((name) => pythonFiles.find(name, probed, from) ?? []);
    if (found && other && 'file' in found && 'file' in other) {
      return {
        refusal: `It can mean ${found.file} or ${other.file}. Write the file's whole name.`,
      };
    }
    if (found) return found;
  }
  return undefined;
}

const STATIC_FOLDER = `${path.sep}static${path.sep}`;

/** In npm's code and in a declared folder, a relative path means what it does on disk. */
function followsOwnRules({ exportedFolders, paths }: Inventory, file: string): boolean {
  const isDeclaredIn = (folder: string): boolean =>
    isInside(folder, file) && !file.includes(STATIC_FOLDER, folder.length);
  return paths.isInstalled(file) || exportedFolders.some(isDeclaredIn);
}

export const isInStaticTree = (inventory: Inventory, file: string): boolean =>
  !followsOwnRules(inventory, file) && inventory.pythonFiles.staticAt(file) !== undefined;

/**
 * What a relative path means in a static file. A browser sees all the static folders as one tree,
 * so the path may lead into another app's files, or to the project's override of a neighbour.
 */
export function findInStaticTree(
  inventory: Inventory,
  request: string,
  importer: string,
  spellings: Spellings,
  probed?: Set<string>,
): PythonLookup {
  const { pythonFiles } = inventory;
  if (followsOwnRules(inventory, importer)) return undefined;
  const at = pythonFiles.staticAt(importer);
  if (!at) return pythonFiles.packageAt(importer) && refuseName(path.basename(request));
  const rest = path.posix.join(at.name.slice(STATIC_PREFIX.length), '..', request);
  if (`${rest}/`.startsWith('../')) return refuseName(path.basename(request));
  const from = { home: at.root.folder };
  return findPythonFile(inventory, STATIC_PREFIX + rest, spellings, probed, from);
}
