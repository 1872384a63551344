import { createRequire } from 'node:module';
import path from 'node:path';
import { isJsonObject, parseJsonObject } from '../files/json.js';
import { isFile, isInside, toPosix } from '../files/paths.js';
import { readText, readTextSilently } from '../files/text.js';
import { isRelative, isScript } from '../resolve/requests.js';
import { ARROW, type InputReader } from './input-values.js';

/** The names under these sections of a package's manifest. */
export function dependencyNames(folder: string, sections: readonly string[]): string[] {
  const file = path.join(folder, 'package.json');
  const manifest = isFile(file) ? parseJsonObject(readTextSilently(file), file) : {};
  return sections.flatMap((name) =>
    isJsonObject(manifest[name]) ? Object.keys(manifest[name]) : [],
  );
}

/** The engines are calmjs's own, whichever copy a loader's install brought along. */
const ENGINES = ['webpack', '@rspack/core'];

/**
 * The inputs of the npm packages that ran in a build, such as loaders: the code of theirs that
 * was loaded, and the manifest of all that they depend on.
 */
export function toolKeys(
  folders: readonly string[],
  { nameOf, findPackage }: InputReader,
): string[] {
  const loaded = Object.keys(createRequire(import.meta.url).cache);
  const keys = loaded
    .filter((file) => folders.some((folder) => isInside(folder, file)))
    .map((file) => `file:${nameOf(file)}`);
  const reached = new Set(folders);
  for (const folder of reached) {
    keys.push(`file:${nameOf(path.join(folder, 'package.json'))}`);
    // Optional dependencies differ from one platform to the next.
    for (const name of dependencyNames(folder, ['dependencies', 'peerDependencies'])) {
      if (ENGINES.includes(name)) continue;
      keys.push(`package:${nameOf(folder)}${ARROW}${name}`);
      const found = findPackage(name, folder);
      if (found) reached.add(found);
    }
  }
  return keys;
}

/** The files that the plugins import by relative path. */
export async function pluginFileKeys(plugins: readonly string[]): Promise<string[]> {
  if (plugins.length === 0) return [];
  const { listImports } = await import('@calmjs/parse');
  const requestsIn = (file: string): string[] => {
    try {
      return listImports(readText(file), { file }).flatMap(({ specifier }) => specifier ?? []);
    } catch {
      // Node has run it, so this is syntax that only Node knows. Its own digest still counts.
      return [];
    }
  };
  return plugins.flatMap((plugin, index) => {
    const files = new Set([plugin]);
    for (const file of files) {
      for (const request of isScript(file) ? requestsIn(file).filter(isRelative) : []) {
        const place = path.join(file, '..', request);
        const found = ['', '.js', '.json', '/index.js'].map((end) => place + end).find(isFile);
        if (found) files.add(found);
      }
    }
    return [...files]
      .slice(1)
      .map(
        (file) =>
          `plugin-file:${index + 1}${ARROW}${toPosix(path.relative(path.dirname(plugin), file))}`,
      );
  });
}
