import { readFileSync } from 'node:fs';
import path from 'node:path';
import { isJsonObject } from '../files/json.js';
import { isFile, isFolder, listFolder, realPath, statOf } from '../files/paths.js';
import { readText } from '../files/text.js';
import { distributionsOf } from '../graph/graph.js';
import type { BuildContext } from '../plugin/context.js';
import { nodeModulesAbove } from '../resolve/npm-names.js';
import { STATIC_PREFIX } from '../resolve/python-names.js';
import { createResolver } from '../resolve/scripts.js';
import type { Inventory, Resolver } from '../resolve/types.js';
import { type FileDigests, shortDigest } from './fingerprint.js';
import { type InputNames, inputNames } from './input-names.js';

export const ARROW = ' -> ';
/** The name of the package.json files that lie above the Python packages. */
export const ABOVE = '(above the packages)';

/** Reads the inputs that only a build can name, alike for the record and for the comparison. */
export interface InputReader extends InputNames {
  /** The present value of an input; undefined when it is gone, or is of another kind. */
  valueAt(key: string, recorded?: string): string | undefined;
  /** The folder that Node would take a package from. */
  findPackage(name: string, from: string): string | undefined;
}

/** What a package.json means to a bundler. Above the Python packages, only what redirects imports counts. */
function resolutionFields(file: string, isInPackage: boolean): string | undefined {
  if (!isFile(file)) return undefined;
  try {
    const { name, exports, imports, browser, type, main, module, sass, scss, style, sideEffects } =
      JSON.parse(readText(file));
    return JSON.stringify({
      ...{ imports, exports, name: exports && name },
      browser: isInPackage || isJsonObject(browser) ? browser : undefined,
      ...(isInPackage && { type, main, module, sass, scss, style, sideEffects }),
    });
  } catch {
    return shortDigest(readFileSync(file));
  }
}

const NOT_LISTED = /^\.|^(__pycache__|node_modules)$|\.(dist|egg)-info$/;

function listDeep(
  folder: string,
  built: ReadonlySet<string>,
  above: readonly string[] = [],
): string[] {
  const real = realPath(folder);
  if (above.includes(real)) return [];
  return listFolder(real)
    .filter(({ name }) => !NOT_LISTED.test(name) && !built.has(path.join(real, name)))
    .flatMap((item) =>
      item.isFile() || !isFolder(path.join(real, item.name))
        ? [item.name]
        : listDeep(path.join(real, item.name), built, [...above, real]).map(
            (name) => `${item.name}/${name}`,
          ),
    );
}

const WORTH_A_LISTING = 8;
const PLAIN_NAME = /^[\w-][\w.-]*\w$/;

/** The names that a folder does not have. One listing spares the look at each. */
function absentFrom(names: readonly string[], folder: string): string[] {
  const listed = names.length < WORTH_A_LISTING ? [] : listFolder(folder);
  // A file system may ignore case, or equate other spellings.
  const present = new Set(listed.map(({ name }) => name.toLowerCase()));
  const isRuledOut = (name: string): boolean =>
    present.size > 0 && PLAIN_NAME.test(name) && !present.has(name.toLowerCase());
  return names.filter((name) => isRuledOut(name) || !statOf(folder + path.sep + name));
}

/** One value for all the places of a name. Equal copies count once. */
function combined(values: readonly (string | undefined)[]): string | undefined {
  return [...new Set(values.filter((value) => value !== undefined))].sort().join(' ') || undefined;
}

/** `built` are the artifacts' own files, which may lie in a folder that a build lists. */
export function createInputReader(
  context: BuildContext,
  inventory: Inventory,
  digestOf: FileDigests,
  built: ReadonlySet<string>,
): InputReader {
  const { workingDir, paths, pythonFiles } = inventory;
  const names = inputNames(inventory, context.projectDir);
  const { nameOf, placesOf } = names;
  let resolver: Resolver | undefined;

  /** A file's own imports are looked for from where it really is. */
  function linkNote(place: string, name: string): string {
    const real = realPath(place);
    const realName = real === place ? name : nameOf(real);
    return realName === name ? '' : ARROW + realName;
  }

  function findPackage(name: string, from: string): string | undefined {
    const found = [from, workingDir]
      .flatMap(nodeModulesAbove)
      .map((folder) => path.join(folder, name))
      .find(isFolder);
    return found && realPath(found);
  }

  function manifestsAbove(): string {
    const fields = [...paths.importRoots, workingDir].map((start) =>
      [start, ...nodeModulesAbove(start).map((folder) => path.dirname(folder))]
        .map((folder) => resolutionFields(path.join(folder, 'package.json'), false))
        .find(Boolean),
    );
    return shortDigest(combined(fields.filter((text) => text !== '{}')) ?? '');
  }

  const readers: Record<string, (name: string, recorded: string) => string | undefined> = {
    file: (name) =>
      combined(
        placesOf(name).map((place) => {
          const digest = digestOf(place);
          return digest && digest + linkNote(place, name);
        }),
      ),
    path: (name) =>
      combined(
        placesOf(name).map((place) => {
          const stats = statOf(place);
          return stats && (stats.isFile() ? 'file' : 'folder') + linkNote(place, name);
        }),
      ),
    absent(name, recorded) {
      const absent = placesOf(name).filter(isFolder).reduce(absentFrom, recorded.split('/'));
      return absent.join('/');
    },
    folder: (name) =>
      shortDigest(combined(placesOf(name).flatMap((place) => listDeep(place, built))) ?? ''),
    manifest(name) {
      if (name === ABOVE) return manifestsAbove();
      const fields = combined(placesOf(name).map((place) => resolutionFields(place, true)));
      return fields && shortDigest(fields);
    },
    package(edge) {
      const [from = '', name = ''] = edge.split(ARROW);
      const found = placesOf(from)
        .filter(isFolder)
        .map((place) => findPackage(name, realPath(place)));
      return combined(found.map((place) => place && nameOf(place))) ?? 'absent';
    },
    import(edge) {
      const [name = '', ...request] = edge.split(ARROW);
      const importer = paths.fileOf(name) ?? path.join(workingDir, name);
      resolver ??= createResolver(inventory);
      return (['import', 'require'] as const)
        .map((style) => resolver?.resolve(request.join(ARROW), importer, style).kind)
        .join(' ');
    },
    // Whichever folders there are then: what a name leads to, or the names under a folder.
    static(rest) {
      const name = STATIC_PREFIX + rest;
      if (name.endsWith('/')) return shortDigest(pythonFiles.list(name).names.join('\0'));
      const digests = pythonFiles.rivalsFor(name).map(({ file }) => digestOf(file));
      return combined(digests) ?? 'absent';
    },
    'files-of': (name) =>
      distributionsOf(context.graph).find((distribution) => distribution.name === name)?.version,
    'plugin-file'(edge) {
      const [number, way = ''] = edge.split(ARROW);
      const plugin = context.extensions.files[Number(number) - 1];
      return plugin && digestOf(path.join(plugin, '..', way));
    },
  };

  return {
    ...names,
    findPackage,
    valueAt(key, recorded = '') {
      const kind = key.slice(0, key.indexOf(':'));
      return Object.hasOwn(readers, kind)
        ? readers[kind]?.(key.slice(kind.length + 1), recorded)
        : undefined;
    },
  };
}
