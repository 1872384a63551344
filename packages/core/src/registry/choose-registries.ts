import { CalmjsError } from '../errors.js';
import { distributionsOf, type Method } from '../graph/graph.js';
import {
  blaming,
  type Distribution,
  entryPointsIn,
  readMetadataWords,
} from '../python/distribution.js';
import { objectName } from '../python/entry-points.js';
import { allDistributions } from '../python/environment.js';
import { nearestName } from '../suggest.js';
import { type Project, unknownObject } from '../toolchain/project.js';
import { BUILT_IN_REGISTRIES, FAMILIES, LOADER_CHILDREN } from './built-in.js';
import type { Family, Registry } from './types.js';

export interface RegistryChoice {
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
export function registryNames(project: Project, family: Family, choice: RegistryChoice): string[] {
  const { sourceRegistries, sourceRegistryMethod: method = 'all' } = choice;
  if (sourceRegistries?.length) return [...new Set(sourceRegistries)];
  if (method === 'none') return [];
  const { defaultRegistry, registryFile } = FAMILIES[family];
  const declared = distributionsOf(project.graph, method).flatMap((distribution) =>
    readMetadataWords(distribution, registryFile),
  );
  return [...new Set([defaultRegistry, ...declared])];
}

const definitionsIn = (distributions: readonly Distribution[]) =>
  distributions.flatMap((distribution) =>
    entryPointsIn(distribution, 'calmjs.registry').map((entry) => ({ distribution, entry })),
  );

async function findRegistry(project: Project, name: string): Promise<Registry | undefined> {
  const { graph, extensions, log } = project;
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
    return name.endsWith('.tests') ? findRegistry(project, name.slice(0, -6)) : undefined;
  }
  const { distribution, entry } = definition;
  const object = blaming(distribution.name, () => objectName(entry));
  const claimed = [...BUILT_IN_REGISTRIES, ...extensions.registries].findLast(
    ({ claims }) => claims === object,
  );
  if (claimed) return claimed;
  throw unknownObject(`the registry ${name}`, object, distribution.name, entry.place);
}

function unknownRegistry(project: Project, name: string): CalmjsError {
  const known = [...BUILT_IN_REGISTRIES, ...project.extensions.registries]
    .flatMap((registry) => registry.name ?? [])
    .concat(definitionsIn(distributionsOf(project.graph)).map(({ entry }) => entry.name));
  const near = nearestName(name, known);
  return new CalmjsError(`no registry is named ${name}`, {
    hint: near ? `Did you mean ${near}?` : 'Define it in the [calmjs.registry] entry points.',
  });
}

/** A loader child needs no definition, but one that names other Python code cannot be honoured. */
function checkChildDefinitions(project: Project, name: string): void {
  for (const { distribution, entry } of definitionsIn(distributionsOf(project.graph))) {
    const child = LOADER_CHILDREN.find(({ suffix }) => entry.name === name + suffix);
    if (!child || BUILT_IN_REGISTRIES.some((registry) => registry.name === name)) continue;
    const object = blaming(distribution.name, () => objectName(entry));
    if (LOADER_CHILDREN.some(({ claims }) => claims === object)) continue;
    if (project.extensions.registries.some(({ claims }) => claims === object)) continue;
    throw unknownObject(`the registry ${entry.name}`, object, distribution.name, entry.place);
  }
}

export async function chooseRegistries(
  project: Project,
  family: Family,
  choice: RegistryChoice,
): Promise<ChosenRegistry[]> {
  const names = registryNames(project, family, choice);
  const chosen: ChosenRegistry[] = [];
  for (const name of names) {
    const child = LOADER_CHILDREN.find(({ suffix }) => name.endsWith(suffix));
    const parent = child ? name.slice(0, -child.suffix.length) : name;
    if (child && names.includes(parent)) continue;
    const registry = await findRegistry(project, parent);
    if (!registry) {
      const error = unknownRegistry(project, name);
      if (choice.sourceRegistries?.length) throw error;
      project.log.warn(`${error.message}, so it is left out. ${error.hint}`);
      continue;
    }
    checkChildDefinitions(project, parent);
    chosen.push({
      name: parent,
      registry: child ? undefined : registry,
      children: child ? [child] : LOADER_CHILDREN,
    });
  }
  project.log.info(`registries: ${names.join(', ') || 'none'}`);
  return chosen;
}
