import path from 'node:path';
import type { Distribution } from '../python/distribution.js';
import type { Environment } from '../python/environment.js';
import type { Frontend } from '../python/frontends.js';
import type { LostDeclarations } from '../python/lost-declarations.js';
import { OWN_FOLDER, type ProjectSettings } from './project-settings.js';

export interface GraphNode {
  readonly distribution: Distribution;
  /** In the order listed. */
  readonly requires: readonly GraphNode[];
  /** The dependant on the shortest way from a named package; none for a named one. */
  readonly neededBy: GraphNode | undefined;
}

/** A requirement that is not installed, or is installed in another version. */
export interface UnmetRequirement {
  readonly name: string;
  readonly requirement: string;
  /** Distribution names from a named package down to the one that asks. */
  readonly chain: readonly string[];
  readonly installedVersion: string | undefined;
}

export interface Graph {
  readonly environment: Environment;
  /** Dependencies first: a later node overrides an earlier one. */
  readonly nodes: readonly GraphNode[];
  /** The packages that were asked for, in the order given. */
  readonly named: readonly GraphNode[];
  /** The name of the last package asked for. */
  readonly name: string;
  readonly unmet: readonly UnmetRequirement[];
  /** What projects declare and their installed metadata lacks. */
  readonly lost?: readonly LostDeclarations[];
  /** In the order of the nodes. */
  readonly frontends: readonly Frontend[];
  /** Where pyproject.toml is, when the graph is that of a project and not of named packages. */
  readonly projectRoot?: string | undefined;
  /** The command that installs that project's dependencies, if pip does not. */
  readonly syncCommand?: string | undefined;
  /** Whether that project has no list of dependencies, as when it has only a requirements.txt. */
  readonly isUnlisted?: boolean | undefined;
  /** Those of that project. */
  readonly settings?: ProjectSettings | undefined;
  /** By import name, how to bring in a package of an extra or a group that is not chosen. */
  readonly leftOut?: ReadonlyMap<string, string> | undefined;
}

/** The own front-end folder of the project in `root`, whether or not it exists. */
export const ownFolder = ({ settings }: Graph, root: string): string =>
  settings?.frontendDir ?? path.join(root, OWN_FOLDER);

export type Method = 'all' | 'explicit' | 'none';

/** The whole graph, the named packages or nothing, in override order. */
export function distributionsOf(graph: Graph, method: Method = 'all'): Distribution[] {
  const named = new Set(graph.named);
  return graph.nodes
    .filter((node) => method === 'all' || (method === 'explicit' && named.has(node)))
    .map((node) => node.distribution);
}

/** Distribution names from a named package down to `node`. */
export function chainTo(node: GraphNode | undefined): string[] {
  const chain: string[] = [];
  for (let link = node; link; link = link.neededBy) chain.push(link.distribution.name);
  return chain.reverse();
}

const CHAIN_ENDS = 6;

export function formatChain(chain: readonly string[]): string {
  if (chain.length <= 3 * CHAIN_ENDS) return chain.join(' -> ');
  const skipped = `(${chain.length - 2 * CHAIN_ENDS} more)`;
  return [...chain.slice(0, CHAIN_ENDS), skipped, ...chain.slice(-CHAIN_ENDS)].join(' -> ');
}

/** Sorted `name version` lines. */
export function graphVersions(graph: Graph): string[] {
  return distributionsOf(graph)
    .map(({ name, version }) => `${name} ${version}`)
    .sort();
}
