import path from 'node:path';
import { exports as resolveExports } from 'resolve.exports';
import { type JsonObject, parseJsonObject } from '../files/json.js';
import { isFile, joinInside } from '../files/paths.js';
import { readTextSilently } from '../files/text.js';
import { npmPackageName } from './npm-names.js';
import { findStylesheet, hasStyleExtension, withPartial } from './stylesheet-files.js';

function manifestIn(folder: string, probed: Set<string>): JsonObject {
  const file = path.join(folder, 'package.json');
  probed.add(file);
  return isFile(file) ? parseJsonObject(readTextSilently(file), file) : {};
}

/** The keys of `exports` that Sass's `pkg:` importer tries for a path inside a package. */
function exportKeys(subpath: string): string[] {
  const spellings = (name: string): string[] =>
    (hasStyleExtension(name) ? [''] : ['', '.scss', '.sass', '.css']).flatMap((extension) =>
      withPartial(`./${name}${extension}`),
    );
  if (!subpath) return ['.', ...spellings('index')];
  return [...spellings(subpath), ...(path.extname(subpath) ? [] : spellings(`${subpath}/index`))];
}

function exportedPaths({ exports }: JsonObject, subpath: string): string[] {
  const manifest = { name: '.', exports } as Parameters<typeof resolveExports>[0];
  return (exports ? exportKeys(subpath) : []).flatMap((key) => {
    try {
      return (
        resolveExports(manifest, key, { unsafe: true, conditions: ['sass', 'scss', 'style'] }) ?? []
      );
    } catch {
      // The library's way to say that the key is not exported.
      return [];
    }
  });
}

/** The stylesheet that a request such as `kit` or `kit/scss/grid` means in one node_modules. */
export function packageStylesheet(
  nodeModules: string,
  request: string,
  probed: Set<string>,
  fromImport: boolean,
): string | undefined {
  const firstIn = (folder: string, names: readonly unknown[]): string | undefined => {
    for (const name of names) {
      if (typeof name !== 'string' || !joinInside(folder, name)) continue;
      const file = findStylesheet(folder, name, probed, fromImport);
      if (file) return file;
    }
    return undefined;
  };
  const name = npmPackageName(request);
  const [root, place] = [path.join(nodeModules, name), path.join(nodeModules, request)];
  const exported = exportedPaths(manifestIn(root, probed), request.slice(name.length + 1));
  const byExports = firstIn(root, exported.filter(hasStyleExtension));
  if (byExports) return byExports;
  const { sass, scss, style, main } = manifestIn(place, probed);
  return (
    firstIn(place, [sass, scss, style]) ??
    firstIn(nodeModules, [request]) ??
    firstIn(place, hasStyleExtension(String(main)) ? [main] : [])
  );
}
