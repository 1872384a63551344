import path from 'node:path';
import { isJsonObject, type Json } from '../files/json.js';
import { isFile, isInside } from '../files/paths.js';
import type { Graph, GraphNode } from '../graph/graph.js';
import type { Declaration } from './declarations.js';
import { rangeFrom } from './specs.js';

/** The nearest folder with a package.json, as `web` for `web/src`, unless that is `root` or above it. */
export function packageAround(folder: string, root: string): string | undefined {
  if (isFile(path.join(folder, 'package.json'))) return folder;
  const parent = path.dirname(folder);
  return parent === folder || isInside(parent, root) ? undefined : packageAround(parent, root);
}

/**
 * Every package.json of a node, whether or not it exists, by rank. Those of its metadata and its
 * named front-end folders are siblings. A project's own two overrule them.
 */
export function rankedManifests({ frontends, projectRoot, named }: Graph, node: GraphNode) {
  const { name, metadataPath } = node.distribution;
  const own = frontends.filter(({ owner }) => owner === name);
  const ofProject = own.filter((item) => !item.name).map((item) => item.path);
  const around = projectRoot
    ? ofProject.flatMap((item) => packageAround(item, projectRoot) ?? [])
    : [];
  const ranks = [
    [metadataPath, ...own.filter((item) => item.name).map((item) => item.path)],
    projectRoot && named.includes(node) ? [projectRoot] : [],
    [...around, ...ofProject],
  ];
  const files = ranks.flatMap((folders, rank) =>
    folders.map((folder): [string, number] => [path.join(folder, 'package.json'), rank]),
  );
  return new Map(
    files.filter(([file], index) => !files.slice(index + 1).some(([other]) => other === file)),
  );
}

export const manifestFiles = (graph: Graph, node: GraphNode): string[] => [
  ...rankedManifests(graph, node).keys(),
];

/** A path in a real folder's package.json starts at that folder. It is respelt to start at `base`. */
export function withPathFrom(base: string, declaration: Declaration): Declaration {
  const { node, file, value } = declaration;
  const folder = path.dirname(file);
  if (folder === base || folder === node.distribution.metadataPath) return declaration;
  function respell(item: Json): Json {
    if (isJsonObject(item))
      return Object.fromEntries(Object.entries(item).map(([key, inner]) => [key, respell(inner)]));
    return typeof item === 'string' ? rangeFrom(base, folder, item) : item;
  }
  return { ...declaration, value: respell(value) };
}
