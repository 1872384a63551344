import path from 'node:path';
import { isJsonObject, type Json, type JsonObject } from '../files/json.js';
import { isFile, isInside, toPosix } from '../files/paths.js';
import type { Graph, GraphNode } from '../graph/graph.js';
import { readDeclaredJson } from '../python/distribution.js';
import type { Declaration } from './declarations.js';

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
    const local =
      /^(?:(file:|link:|portal:)(?![/~])|(?=\.\.?(?:\/|$)|[^:/~][^:]*\.(?:tgz|tar\.gz)$))(.*)$/s.exec(
        String(item),
      );
    if (!local) return item;
    const [, protocol = 'file:', written = ''] = local;
    return protocol + (toPosix(path.relative(base, path.resolve(folder, written))) || '.');
  }
  return { ...declaration, value: respell(value) };
}

export const COPIES_KEY = 'calmjsCopied';

/**
 * The package.json beside pyproject.toml is read as the project's own. When calmjs writes it, it
 * notes what came from other files, or those copies would override their originals for ever.
 */
export function noteCopies(
  manifest: JsonObject,
  declarations: readonly Declaration[],
  file: string,
): JsonObject {
  const own = declarations.filter((item) => item.file === file);
  const copies = [...new Set(declarations.map(({ section }) => section))].flatMap((section) => {
    const isCopy = ([name]: [string, unknown]): boolean =>
      declarations.some((item) => item.section === section && item.name === name) &&
      !own.some((item) => item.name === name);
    const entries = Object.entries(isJsonObject(manifest[section]) ? manifest[section] : {}).filter(
      isCopy,
    );
    return entries.length > 0 ? [[section, Object.fromEntries(entries)]] : [];
  });
  const { [COPIES_KEY]: _, ...rest } = manifest;
  return copies.length > 0 ? { ...rest, [COPIES_KEY]: Object.fromEntries(copies) } : rest;
}

/** A copy that a person has changed since is theirs. */
export function withoutCopies(declarations: readonly Declaration[]): Declaration[] {
  return declarations.filter(({ node, file, section, name, value }) => {
    const copies = readDeclaredJson(node.distribution, file)?.[COPIES_KEY];
    const copied =
      isJsonObject(copies) && isJsonObject(copies[section]) ? copies[section][name] : undefined;
    return JSON.stringify(copied) !== JSON.stringify(value);
  });
}
