import { distributionsOf, type Method } from '../graph/graph.js';
import { manifestDeclarations, npmPackages } from '../manifest/flatten.js';
import { chooseRegistries, type RegistryChoice } from '../registry/choose-registries.js';
import {
  type Collection,
  collectSources,
  describeAbsentPackage,
} from '../registry/collect-sources.js';
import type { Family, Source } from '../registry/types.js';
import { collectVendored, vendoredDeclarations } from '../registry/vendored.js';
import { portablePaths } from './portable-paths.js';
import type { Project } from './project.js';
import type { Inventory } from './types.js';

/** Which part of the graph goes into an artifact; the rest is expected from other artifacts. */
export interface Selection extends RegistryChoice {
  readonly sourcepathMethod?: Method | undefined;
  readonly bundlepathMethod?: Method | undefined;
}

export interface Survey extends Inventory, Pick<Collection, 'shadowed' | 'exports'> {}

export async function takeInventory(
  project: Project,
  family: Family,
  selection: Selection = {},
): Promise<Survey> {
  const { graph, workingDir, log } = project;
  const ownersUnder = (method?: Method): Set<string> =>
    new Set(distributionsOf(graph, method).map(({ name }) => name));
  const included = ownersUnder(selection.sourcepathMethod);
  const bundled = ownersUnder(selection.bundlepathMethod);

  const collection = await collectSources(
    project,
    await chooseRegistries(project, family, selection),
  );
  const { exports, shadowed } = collection;
  for (const item of exports) if (item.folders.length === 0) log.warn(describeAbsentPackage(item));
  for (const { name, owner } of shadowed) {
    log.info(`${name} of ${owner} is shadowed by a later one`);
  }
  const sources = collection.sources.map(
    (source): Source =>
      included.has(source.owner) || source.role === 'private'
        ? source
        : { ...source, role: 'external' },
  );

  const wanted = new Set(
    manifestDeclarations(graph)
      .filter(({ node, value }) => value !== null && bundled.has(node.distribution.name))
      .map(({ name }) => name),
  );
  const installFolders = vendoredDeclarations(graph, family).map(({ section }) => section);
  const vendored = collectVendored(graph, family, workingDir, bundled);
  return {
    packages: graph.named.map(({ distribution }) => distribution.name),
    sources,
    vendored,
    npm: new Map(npmPackages(graph).map(({ name }) => [name, { external: !wanted.has(name) }])),
    workingDir,
    paths: portablePaths(
      workingDir,
      new Set(['node_modules', ...installFolders]),
      exports.flatMap(({ folders }) => folders),
      sources,
    ),
    shadowed,
    exports,
  };
}
