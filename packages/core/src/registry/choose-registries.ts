import { CalmjsError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { nearestName } from '../base/suggest.js';
import { distributionsOf, type Graph, type Method } from '../graph/graph.js';
import {
  blaming,
  type Distribution,
  entryPointsIn,
  readMetadataWords,
} from '../python/distribution.js';
import { objectName, unknownObject } from '../python/entry-points.js';
import { allDistributions } from '../python/environment.js';
import { BUILT_IN_REGISTRIES, FAMILIES, LOADER_CHILDREN } from './built-in.js';
import type { Family, Registry } from './types.js';

/** The part of a build's context that registries need. */
export interface RegistryContext {
  readonly graph: Graph;
  readonly extensions: {
    readonly registries: readonly Registry[];
    readonly files: readonly string[];
  };
  readonly log: Logger;
}

/** Which part of the graph goes into an artifact; the rest is expected from other artifacts. */
export interface SourceChoice {
  readonly sourcepathMethod?: Method | undefined;
  readonly bundlepathMethod?: Method | undefined;
  /** Use these registries instead of those that the packages name. */
  readonly sourceRegistries?: readonly string[] | undefined;
  /** Whose lists of registries count. */
  readonly sourceRegistryMethod?: Method | undefined;
}

export interface ChosenRegistry {
  readonly name: string;
  /** Absent when only a loader child was asked for. */
  readonly registry: Registry | undefined;
  readonly children: readonly (typeof LOADER_CHILDREN)[number][];
}

/** The names as asked for or declared, before any is looked up. */
export function registryNames(
  context: RegistryContext,
  family: Family,
  choice: SourceChoice,
): string[] {
  const { sourceRegistries, sourceRegistryMethod: method = 'all' } = choice;
  if (sourceRegistries?.length) return [...new Set(sourceRegistries)];
  if (method === 'none') return [];
  const { defaultRegistry, registryFile } = FAMILIES[family];
  const declared = distributionsOf(context.graph, method).flatMap((distribution) =>
    readMetadataWords(distribution, registryFile),
  );
  return [...new Set([defaultRegistry, ...declared])];
}

const WITHOUT_IT =
  'To build without this registry, name the others with --source-registry, as in --source-registry calmjs.module.';

const definitionsIn = (distributions: readonly Distribution[]) =>
  distributions.flatMap((distribution) =>
    entryPointsIn(distribution, 'calmjs.registry').map((entry) => ({ distribution, entry })),
  );

async function findRegistry(context: RegistryContext, name: string): Promise<Registry | undefined> {
  const { graph, extensions, log } = context;
  const defining = (distributions: readonly Distribution[]) =>
    definitionsIn(distributions).findLast(({ entry }) => entry.name === name);
  const inGraph = defining(distributionsOf(graph));
  const builtIn = BUILT_IN_REGISTRIES.find((registry) => registry.name === name);
  if (builtIn && inGraph) {
    log.warn(`${inGraph.distribution.name} cannot redefine the built-in registry ${name}`);
  }
  const byName = builtIn ?? extensions.registries.findLast((registry) => registry.name === name);
  if (byName) return byName;

  // The Python calmjs took definitions from anywhere, and a definition runs no code.
  const definition = inGraph ?? defining(await allDistributions(graph.environment));
  if (!definition) {
    return name.endsWith('.tests') ? findRegistry(context, name.slice(0, -6)) : undefined;
  }
  const { distribution, entry } = definition;
  const object = blaming(distribution.name, () => objectName(entry));
  const claimed = [...BUILT_IN_REGISTRIES, ...extensions.registries].findLast(
    ({ claims }) => claims === object,
  );
  if (claimed) return claimed;
  throw unknownObject(`the registry ${name}`, object, distribution.name, entry.place, WITHOUT_IT);
}

function unknownRegistry(context: RegistryContext, name: string): CalmjsError {
  const known = [...BUILT_IN_REGISTRIES, ...context.extensions.registries]
    .flatMap((registry) => registry.name ?? [])
    .concat(definitionsIn(distributionsOf(context.graph)).map(({ entry }) => entry.name));
  const near = nearestName(name, known);
  return new CalmjsError(`no registry is named ${name}`, {
    hint: near ? `Did you mean ${near}?` : 'Define it in the [calmjs.registry] entry points.',
  });
}

/** A loader child needs no definition, but one that names other Python code cannot be honoured. */
function checkChildDefinitions(context: RegistryContext, name: string): void {
  for (const { distribution, entry } of definitionsIn(distributionsOf(context.graph))) {
    const child = LOADER_CHILDREN.find(({ suffix }) => entry.name === name + suffix);
    if (!child || BUILT_IN_REGISTRIES.some((registry) => registry.name === name)) continue;
    const object = blaming(distribution.name, () => objectName(entry));
    if (LOADER_CHILDREN.some(({ claims }) => claims === object)) continue;
    if (context.extensions.registries.some(({ claims }) => claims === object)) continue;
    throw unknownObject(
      `the registry ${entry.name}`,
      object,
      distribution.name,
      entry.place,
      WITHOUT_IT,
    );
  }
}

export async function chooseRegistries(
  context: RegistryContext,
  family: Family,
  choice: SourceChoice,
): Promise<ChosenRegistry[]> {
  const names = registryNames(context, family, choice);
  const chosen: ChosenRegistry[] = [];
  for (const name of names) {
    const child = LOADER_CHILDREN.find(({ suffix }) => name.endsWith(suffix));
    const parent = child ? name.slice(0, -child.suffix.length) : name;
    if (child && names.includes(parent)) continue;
    const registry = await findRegistry(context, parent);
    if (!registry) {
      const error = unknownRegistry(context, name);
      if (choice.sourceRegistries?.length) throw error;
      context.log.warn(`${error.message}, so it is left out. ${error.hint}`);
      continue;
    }
    checkChildDefinitions(context, parent);
    chosen.push({
      name: parent,
      registry: child ? undefined : registry,
      children: child ? [child] : LOADER_CHILDREN,
    });
  }
  context.log.info(`registries: ${names.join(', ') || 'none'}`);
  return chosen;
}
