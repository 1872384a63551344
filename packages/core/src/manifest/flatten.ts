import { isJsonObject, type Json, type JsonObject } from '../files/json.js';
import type { Graph } from '../graph/graph.js';
import { readMetadataJson } from '../python/distribution.js';
import { type Declaration, readDeclarations, winners } from './declarations.js';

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
  return readDeclarations(nodes, options.file ?? 'package.json', MERGED_SECTIONS);
}

/** The one `package.json` or `bower.json` that serves the whole graph. */
export function flattenManifest(graph: Graph, options: FlattenOptions = {}): JsonObject {
  const declarations = manifestDeclarations(graph, options);
  const last = graph.named.at(-1)?.distribution;
  const own = (last && readMetadataJson(last, options.file ?? 'package.json')) ?? {};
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

/** Lays a generated manifest over a user's file, which keeps all that the other does not set. */
export function mergeManifests(existing: JsonObject, generated: JsonObject): JsonObject {
  const merged = Object.entries(generated).map(([key, value]): [string, Json] => {
    const kept = Object.hasOwn(existing, key) ? existing[key] : undefined;
    return [key, isJsonObject(kept) && isJsonObject(value) ? { ...kept, ...value } : value];
  });
  return { ...existing, ...Object.fromEntries(merged) };
}

/** The npm packages that sources may import. */
export function npmPackages(graph: Graph, options: FlattenOptions = {}): Declaration[] {
  return winners(manifestDeclarations(graph, options)).filter(({ section }) =>
    PACKAGE_SECTIONS.includes(section),
  );
}
