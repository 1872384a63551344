import path from 'node:path';
import { isJsonObject, type JsonObject } from '../files/json.js';
import type { Graph, GraphNode } from '../graph/graph.js';
import { readDeclaredJson } from '../python/distribution.js';
import type { Declaration } from './declarations.js';

/** Every package.json of a node, whether or not it exists. A later one overrides an earlier one. */
export function manifestFiles({ frontends, projectRoot, named }: Graph, node: GraphNode): string[] {
  const { name, metadataPath } = node.distribution;
  const own = frontends.filter(({ owner }) => owner === name);
  const folders = [
    metadataPath,
    ...own.filter((item) => item.name).map((item) => item.path),
    ...(projectRoot && named.includes(node) ? [projectRoot] : []),
    ...own.filter((item) => !item.name).map((item) => item.path),
  ];
  return [...new Set(folders)].map((folder) => path.join(folder, 'package.json'));
}

const COPIES_KEY = 'calmjsCopied';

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
