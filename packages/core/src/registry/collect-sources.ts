import { CalmjsError } from '../base/errors.js';
import { compareText } from '../files/json.js';
import { distributionsOf, type Graph } from '../graph/graph.js';
import { blaming, type Distribution, entryPointsIn } from '../python/distribution.js';
import { type EntryPoint, parseReference } from '../python/entry-points.js';
import { folderName } from './built-in.js';
import type { ChosenRegistry, RegistryContext } from './choose-registries.js';
import { type Export, findExports } from './exported-folders.js';
import { exportName, type LoaderRule, type Source } from './types.js';

export interface Collection {
  /** One for each name, in graph order. */
  readonly sources: readonly Source[];
  /** Those whose name a later source took. */
  readonly shadowed: readonly Source[];
  readonly exports: readonly (Export & { readonly count: number })[];
}

function ownSources(item: Export, { name: registryName, registry }: ChosenRegistry): Source[] {
  if (!registry) return [];
  return item.folders.flatMap((folder) =>
    registry
      .list(folder)
      .toSorted((a, b) => compareText(a.name, b.name))
      .map(({ name, file }) => ({
        name,
        file: folder.pathOf(file),
        owner: item.distribution.name,
        registry: registryName,
        kind: registry.kind,
        role: 'export',
      })),
  );
}

function readRule({ name: owner }: Distribution, entry: EntryPoint): LoaderRule {
  return blaming(owner, () => {
    const loaders = entry.name.split('!').map((loader) => loader.trim());
    if (loaders.includes('')) {
      throw new CalmjsError(`${entry.place}: expected loader names joined by single '!'`);
    }
    const extensions = parseReference(entry).extras.map((item) => `.${item.toLowerCase()}`);
    return { owner, loaders, extensions };
  });
}

/** In graph order. A rule also holds for files that are in no exported folder. */
export function loaderRules(graph: Graph, registries: readonly ChosenRegistry[]): LoaderRule[] {
  const groups = registries.flatMap(({ name, children }) =>
    children.filter(({ prefixed }) => !prefixed).map(({ suffix }) => name + suffix),
  );
  return distributionsOf(graph).flatMap((distribution) =>
    groups
      .flatMap((group) => entryPointsIn(distribution, group))
      .map((entry) => readRule(distribution, entry)),
  );
}

function loaderSources({ distribution, folders }: Export, chosen: ChosenRegistry): Source[] {
  return chosen.children.flatMap(({ suffix, prefixed }) =>
    entryPointsIn(distribution, chosen.name + suffix).flatMap((entry) => {
      const { loaders, extensions } = readRule(distribution, entry);
      return folders.flatMap((folder) =>
        folder.files
          .filter((file) => extensions.some((extension) => file.toLowerCase().endsWith(extension)))
          .map(
            (file): Source => ({
              name: `${folderName(folder.module)}/${file}`,
              file: folder.pathOf(file),
              owner: distribution.name,
              registry: entry.group,
              kind: 'resource',
              role: prefixed ? 'export' : 'private',
              loaders,
              prefixed,
            }),
          ),
      );
    }),
  );
}

export function describeAbsentPackage({ distribution, entry, module }: Export): string {
  return `${entry.place}: ${distribution.name} exports ${module}, which is not an installed Python package`;
}

export function describeEmptyExport(item: Export): string {
  const { entry, distribution, module, folders } = item;
  return folders.length === 0
    ? describeAbsentPackage(item)
    : `${entry.place}: the entry point ${module} of ${distribution.name} in [${entry.group}] exports nothing`;
}

/** What the distributions offer in these registries. A later source takes an earlier one's name. */
export async function collectSources(
  context: RegistryContext,
  registries: readonly ChosenRegistry[],
  distributions = distributionsOf(context.graph),
): Promise<Collection> {
  const found = await findExports(
    context.graph.environment.interpreter,
    distributions,
    [...new Set(registries.map(({ name }) => name))],
    context.extensions.files,
  );
  const byName = new Map<string, Source>();
  const shadowed: Source[] = [];
  const exports = found.map((item) => {
    const offered = registries
      .filter(({ name }) => name === item.entry.group)
      .flatMap((chosen) => [...ownSources(item, chosen), ...loaderSources(item, chosen)]);
    for (const source of offered) {
      const name = exportName(source);
      const earlier = byName.get(name);
      if (earlier && earlier.file !== source.file) shadowed.push(earlier);
      byName.delete(name);
      byName.set(name, source);
    }
    return { ...item, count: offered.length };
  });
  return { sources: [...byName.values()], shadowed, exports };
}
