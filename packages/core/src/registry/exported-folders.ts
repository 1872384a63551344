import path from 'node:path';
import { isFile, listFolder, realPath } from '../files/paths.js';
import { blaming, type Distribution, entryPointsIn } from '../python/distribution.js';
import { type EntryPoint, parseReference } from '../python/entry-points.js';
import type { Interpreter } from '../python/interpreter.js';
import { installedFiles, placesOfPackages } from '../python/package-folders.js';
import type { ExportedFolder } from './types.js';

export interface ListedFolder extends ExportedFolder {
  /** The real path of one of its files. */
  pathOf(file: string): string;
}

/** An entry point and the folders that it names: none when its package is not installed. */
export interface Export {
  readonly distribution: Distribution;
  readonly entry: EntryPoint;
  readonly module: string;
  readonly folders: readonly ListedFolder[];
}

function listFiles(
  folder: string,
  leaveOut: (file: string) => boolean,
  strays: ReadonlyMap<string, string> = new Map(),
) {
  const plain = new Set<string>();
  const files = [...strays]
    .filter(([name, file]) => !name.startsWith('.') && !leaveOut(file))
    .map(([name]) => name);
  for (const item of listFolder(folder)) {
    const file = folder + path.sep + item.name;
    if (item.name.startsWith('.') || leaveOut(file) || strays.has(item.name)) continue;
    if (item.isFile()) plain.add(item.name);
    if (item.isFile() || isFile(file)) files.push(item.name);
  }
  const pathOf = (name: string): string =>
    plain.has(name)
      ? folder + path.sep + name
      : realPath(path.resolve(folder, strays.get(name) ?? name));
  return { files: files.sort(), pathOf };
}

/** Locates and lists what the distributions export in these entry-point groups. */
export async function findExports(
  interpreter: Interpreter,
  distributions: readonly Distribution[],
  groups: readonly string[],
  pluginFiles: readonly string[],
): Promise<Export[]> {
  const queries = distributions.flatMap((distribution) =>
    groups
      .flatMap((group) => entryPointsIn(distribution, group))
      .map((entry) => ({
        distribution,
        entry,
        module: blaming(distribution.name, () => parseReference(entry).module),
      })),
  );
  const located = await placesOfPackages(interpreter, queries);

  const exporters = new Map<string, Set<Distribution>>();
  for (const [index, { distribution }] of queries.entries()) {
    for (const folder of located[index]?.folders ?? []) {
      exporters.set(folder, (exporters.get(folder) ?? new Set()).add(distribution));
    }
  }
  /** In a namespace folder that several export, RECORD tells whose each file is. */
  function belongsToAnother(folder: string, owner: Distribution): (file: string) => boolean {
    const others = [...(exporters.get(folder) ?? [])].filter((other) => other !== owner);
    if (others.length === 0) return () => false;
    const [own, theirs] = [installedFiles(owner), others.map(installedFiles)];
    return (file) => !own.has(file) && theirs.some((files) => files.has(file));
  }

  return queries.map((query, index) => ({
    ...query,
    folders: (located[index]?.folders ?? []).map((folder, rank) => {
      const isForeign = belongsToAnother(folder, query.distribution);
      const isPlugin = (file: string): boolean =>
        file.endsWith('.mjs') && pluginFiles.includes(realPath(file));
      return {
        key: query.entry.name,
        module: query.module,
        attribute: parseReference(query.entry).attribute,
        path: folder,
        ...listFiles(
          folder,
          (file) => isForeign(file) || isPlugin(file),
          rank === 0 ? located[index]?.strays : undefined,
        ),
      };
    }),
  }));
}
