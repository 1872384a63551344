import path from 'node:path';
import { isJsonObject, parseJsonObject } from '../files/json.js';
import { isFile, joinInside, realPath } from '../files/paths.js';
import { readText } from '../files/text.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import { foldersFor } from './frontend-names.js';
import type { Inventory, StyleTarget } from './types.js';

const STYLE_EXTENSIONS = ['.scss', '.sass', '.css'];

/** The names that Sass would try for `a/b`: itself, the partial `a/_b`, and an index in it. */
function spellings(request: string): string[] {
  const { dir, base } = path.posix.parse(request);
  const partial = path.posix.join(dir, `_${base}`);
  return [request, partial, `${request}/index`, `${request}/_index`];
}

/** The stylesheet that a request names under a folder. */
export function findStylesheet(
  folder: string,
  request: string,
  probed?: Set<string>,
): string | undefined {
  const found = spellings(request)
    .flatMap((name) =>
      STYLE_EXTENSIONS.includes(path.extname(name))
        ? [name]
        : STYLE_EXTENSIONS.map((extension) => name + extension),
    )
    .map((name) => path.join(folder, name))
    .find((file) => {
      probed?.add(file);
      return isFile(file);
    });
  return found && realPath(found);
}

/** The stylesheet that an npm package offers under its bare name. */
function mainStylesheet(folder: string, probed: Set<string>): string | undefined {
  const file = path.join(folder, 'package.json');
  probed.add(file);
  const manifest = isFile(file)
    ? parseJsonObject(
        readText(file, () => {}),
        file,
      )
    : {};
  const exported = isJsonObject(manifest.exports)
    ? (manifest.exports['.'] ?? manifest.exports)
    : {};
  const main = [exported, manifest]
    .flatMap((fields) => (isJsonObject(fields) ? [fields.sass, fields.scss, fields.style] : []))
    .find((value) => typeof value === 'string');
  return main && findStylesheet(folder, main, probed);
}

/** Resolves `@use` and `@import` by registry name, front-end folder, `extras_calmjs_scss`, then npm package. */
export function createStyleResolver(inventory: Inventory, probed: Set<string>) {
  const { sources, vendored, workingDir } = inventory;
  const styles = sources.filter(({ kind }) => kind === 'style');
  const byName = new Map(
    styles
      .filter(({ registry }) => registry !== FRONTEND_GROUP)
      .map((source) => [source.name, source]),
  );
  const longestFirst = vendored.toSorted((a, b) => b.name.length - a.name.length);

  return (written: string): StyleTarget | undefined => {
    // webpack's ~ and Sass's pkg: both name an npm package.
    const request = path.posix.normalize(written.replace(/^(~|pkg:)/, ''));
    if (!joinInside(workingDir, request)) return undefined;
    const stem = request.replace(/\.scss$/, '');
    for (const name of spellings(stem)) {
      const source = byName.get(name);
      if (source) return { file: source.file, source };
    }
    for (const { folder, rest } of request === written ? foldersFor(inventory, request) : []) {
      const file = findStylesheet(folder, rest, probed);
      if (file) return { file, source: styles.find((source) => source.file === file) };
    }
    for (const { name, path: place, isFolder } of longestFirst) {
      if (!isFolder && name === stem) return { file: place };
      if (!isFolder || !`${request}/`.startsWith(`${name}/`)) continue;
      const file = findStylesheet(place, request.slice(name.length + 1) || 'index', probed);
      if (file) return { file };
    }
    const installed = path.join(workingDir, 'node_modules');
    const file =
      mainStylesheet(path.join(installed, request), probed) ??
      findStylesheet(installed, request, probed);
    return file ? { file } : undefined;
  };
}
