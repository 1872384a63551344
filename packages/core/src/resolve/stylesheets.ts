import path from 'node:path';
import { isFolder, joinInside } from '../files/paths.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import { foldersFor } from './frontend-names.js';
import { refusalError } from './import-messages.js';
import { nodeModulesAbove, npmPackageName } from './npm-names.js';
import { packageStylesheet } from './package-stylesheets.js';
import { STATIC_PREFIX } from './python-names.js';
import {
  asStylesheet,
  findInStaticTree,
  findPythonFile,
  isInStaticTree,
  isPythonName,
} from './python-requests.js';
import { isRelative } from './requests.js';
import { findStylesheet, withPartial } from './stylesheet-files.js';
import type { Inventory, Resolver, StyleTarget } from './types.js';

/** Resolves `@use` and `@import` by registry name, front-end folder, `extras_calmjs_scss`, then npm package. */
export function createStyleResolver(
  inventory: Inventory,
  probed: Set<string>,
): Resolver['resolveStylesheet'] {
  const { sources, vendored, workingDir, paths } = inventory;
  const styles = sources.filter(({ kind }) => kind === 'style');
  const byName = new Map(
    styles
      .filter(({ registry }) => registry !== FRONTEND_GROUP)
      .map((source) => [source.name, source]),
  );
  const longestFirst = vendored.toSorted((a, b) => b.name.length - a.name.length);

  function fromPython(request: string, isPlain: boolean, fromImport: boolean) {
    const stem = request.replace(/\.scss$/, '');
    for (const name of [stem, `${stem}/index`].flatMap(withPartial)) {
      const source = byName.get(name);
      if (source) return { file: source.file, source };
    }
    for (const { folder, rest } of isPlain ? foldersFor(inventory, request) : []) {
      const file = findStylesheet(folder, rest, probed, fromImport);
      if (file) return { file, source: styles.find((source) => source.file === file) };
    }
    for (const { name, path: place, isFolder } of longestFirst) {
      if (!isFolder && name === stem) return { file: place };
      if (!isFolder || !`${request}/`.startsWith(`${name}/`)) continue;
      const rest = request.slice(name.length + 1) || 'index';
      const file = findStylesheet(place, rest, probed, fromImport);
      if (file) return { file };
    }
    return undefined;
  }

  /** An npm package's own stylesheets get the copies that npm installed for it. */
  function fromNpm(request: string, importer: string | undefined, fromImport: boolean) {
    const folders = [
      ...(importer && paths.isInstalled(importer) ? nodeModulesAbove(path.dirname(importer)) : []),
      ...nodeModulesAbove(workingDir),
    ];
    const holder = folders.find((folder) => {
      const place = path.join(folder, npmPackageName(request));
      probed.add(place);
      return isFolder(place);
    });
    const nodeModules = holder ?? path.join(workingDir, 'node_modules');
    const file = packageStylesheet(nodeModules, request, probed, fromImport);
    return file ? { file } : undefined;
  }

  /** By one of the two prefixes, or by a path from one static file to another. */
  function fromPythonFiles(written: string, importer: string | undefined, fromImport: boolean) {
    const [name, spellings] = [written.replace(/^~/, ''), asStylesheet(fromImport)];
    const found = isPythonName(inventory, name)
      ? findPythonFile(inventory, name, spellings, probed, { importer })
      : importer && findInStaticTree(inventory, written, importer, spellings, probed);
    if (found && 'refusal' in found) throw refusalError(written, importer, found.refusal);
    return found ? { file: found.file } : undefined;
  }

  /** Django's Sass compilers search every static folder, and static files are written for that. */
  const fromStaticTop = (request: string, importer: string | undefined, fromImport: boolean) =>
    importer && isInStaticTree(inventory, importer)
      ? fromPythonFiles(STATIC_PREFIX + request, importer, fromImport)
      : undefined;

  return (written, importer, fromImport = false): StyleTarget | undefined => {
    const inPython = fromPythonFiles(written, importer, fromImport);
    if (inPython || isRelative(written)) return inPython;
    // webpack's ~ and Sass's pkg: both name an npm package.
    const request = path.posix.normalize(written.replace(/^(~|pkg:)/, ''));
    if (!joinInside(workingDir, request)) return undefined;
    if (isPythonName(inventory, request)) return fromPython(request, true, fromImport);
    return written.startsWith('pkg:')
      ? (fromNpm(request, importer, fromImport) ?? fromPython(request, false, fromImport))
      : (fromPython(request, request === written, fromImport) ??
          fromNpm(request, importer, fromImport) ??
          fromStaticTop(request, importer, fromImport));
  };
}
