import { formatJson, isJsonObject, type Json, type JsonObject } from '../files/json.js';
import type { Graph } from '../graph/graph.js';
import { readMetadataJson } from '../python/distribution.js';
import { type Declaration, declarationsIn, readDeclarations, winners } from './declarations.js';
import { manifestFiles, withoutCopies } from './manifest-files.js';

const ALWAYS_PRESENT = ['dependencies', 'devDependencies'];
/** The sections whose names are packages that get installed. */
export const PACKAGE_SECTIONS = [...ALWAYS_PRESENT, 'peerDependencies', 'optionalDependencies'];
const MERGED_SECTIONS = [...PACKAGE_SECTIONS, 'overrides', 'resolutions'];

export interface FlattenOptions {
  /** Take the named packages only, without their dependencies. */
  readonly explicit?: boolean | undefined;
  readonly file?: 'package.json' | 'bower.json' | undefined;
}

export function manifestDeclarations(graph: Graph, options: FlattenOptions = {}): Declaration[] {
  const nodes = graph.nodes.filter((node) => !options.explicit || graph.named.includes(node));
  if (options.file === 'bower.json') return readDeclarations(nodes, options.file, MERGED_SECTIONS);
  return nodes.flatMap((node) =>
    manifestFiles(graph, node).flatMap((file) =>
      withoutCopies(declarationsIn(node, file, MERGED_SECTIONS)),
    ),
  );
}

function ownManifest(graph: Graph, options: FlattenOptions): JsonObject {
  const last = graph.named.at(-1)?.distribution;
  return (last && readMetadataJson(last, options.file ?? 'package.json')) ?? {};
}

/** The one `package.json` or `bower.json` that serves the whole graph. */
export function flattenManifest(graph: Graph, options: FlattenOptions = {}): JsonObject {
  const declarations = manifestDeclarations(graph, options);
  const own = ownManifest(graph, options);
  const standing = winners(declarations);
  const sections = MERGED_SECTIONS.filter(
    (section) =>
      ALWAYS_PRESENT.includes(section) ||
      Object.hasOwn(own, section) ||
      declarations.some((declaration) => declaration.section === section),
  ).map((section): [string, Json] => [
    section,
    Object.fromEntries(
      standing.filter((item) => item.section === section).map(({ name, value }) => [name, value]),
    ),
  ]);
  return { name: graph.name, ...own, ...Object.fromEntries(sections) };
}

/** Lays the flattened manifest over a user's file, which keeps all that no package declares. */
export function mergeManifest(
  existing: JsonObject,
  graph: Graph,
  options: FlattenOptions,
): JsonObject {
  const name = ownManifest(graph, options).name ?? existing.name ?? graph.name;
  const generated = { ...flattenManifest(graph, options), name };
  const merged = Object.entries(generated).map(([key, value]): [string, Json] => {
    const kept = Object.hasOwn(existing, key) ? existing[key] : undefined;
    return [key, isJsonObject(kept) && isJsonObject(value) ? { ...kept, ...value } : value];
  });
  return { ...existing, ...Object.fromEntries(merged) };
}

// The first condition or pattern that matches wins, so sorting these would change their meaning.
const ORDERED_KEYS = ['exports', 'imports', 'typesVersions', 'publishConfig', 'jest'];

export const formatManifest = (manifest: JsonObject): string => formatJson(manifest, ORDERED_KEYS);

/** The npm packages that sources may import. */
export function npmPackages(graph: Graph, options: FlattenOptions = {}): Declaration[] {
  return winners(manifestDeclarations(graph, options)).filter(({ section }) =>
    PACKAGE_SECTIONS.includes(section),
  );
}
