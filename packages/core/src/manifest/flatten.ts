import { formatJson, isJsonObject, type Json, type JsonObject } from '../files/json.js';
import { realPath } from '../files/paths.js';
import type { Graph } from '../graph/graph.js';
import { readMetadataJson } from '../python/distribution.js';
import { type Declaration, declarationsIn, readDeclarations } from './declarations.js';
import { withoutManaged } from './managed.js';
import { rankedManifests, withPathFrom } from './manifest-files.js';
import { inRuleOrder, sectionOf } from './override-rules.js';
import {
  ALWAYS_PRESENT,
  INSTALL_SECTIONS,
  MERGED_SECTIONS,
  OVERRIDE_SECTIONS,
  PACKAGE_SECTIONS,
  PEER_META,
} from './sections.js';
import { settle } from './settle.js';

export interface FlattenOptions {
  /** Take the named packages only, without their dependencies. */
  readonly explicit?: boolean | undefined;
  readonly file?: 'package.json' | 'bower.json' | undefined;
  /** Where `file:` paths start. Default: the project's folder, else the current one. */
  readonly workingDir?: string | undefined;
}

// Conflicts and each inventory ask for the same.
const declared = new WeakMap<Graph, Map<string, Declaration[]>>();

export function manifestDeclarations(graph: Graph, options: FlattenOptions = {}): Declaration[] {
  const nodes = graph.nodes.filter((node) => !options.explicit || graph.named.includes(node));
  if (options.file === 'bower.json') return readDeclarations(nodes, options.file, MERGED_SECTIONS);
  const base = realPath(options.workingDir ?? graph.projectRoot ?? '.');
  const key = `${!!options.explicit} ${base}`;
  const known = declared.get(graph) ?? new Map<string, Declaration[]>();
  const declarations =
    known.get(key) ??
    nodes
      .flatMap((node) =>
        [...rankedManifests(graph, node)].flatMap(([file, rank]) =>
          withoutManaged(declarationsIn(node, file, MERGED_SECTIONS, rank)),
        ),
      )
      .map((declaration) => withPathFrom(base, declaration));
  declared.set(graph, known.set(key, declarations));
  return [...declarations];
}

function ownManifest(graph: Graph, options: FlattenOptions): JsonObject {
  const last = graph.named.at(-1)?.distribution;
  return (last && readMetadataJson(last, options.file ?? 'package.json')) ?? {};
}

/** The one `package.json` or `bower.json` that serves the whole graph. */
export function flattenManifest(graph: Graph, options: FlattenOptions = {}): JsonObject {
  const declarations = manifestDeclarations(graph, options);
  const own = ownManifest(graph, options);
  const lines = settle(declarations).flatMap((settlement) => settlement.lines);
  const linesOf = (section: string): Declaration[] => {
    const isInSection = (item: Declaration): boolean => item.section === section;
    return OVERRIDE_SECTIONS.includes(section)
      ? inRuleOrder(lines.filter(isInSection), declarations.filter(isInSection))
      : lines.filter(isInSection);
  };
  const sections = MERGED_SECTIONS.filter(
    (section) =>
      ALWAYS_PRESENT.includes(section) ||
      Object.hasOwn(own, section) ||
      declarations.some((declaration) => declaration.section === section),
  ).map((section): [string, Json] => [
    section,
    Object.fromEntries(linesOf(section).map(({ name, value }) => [name, value])),
  ]);
  return { name: graph.name, ...own, ...Object.fromEntries(sections) };
}

/** npm goes by one section for each name, so an older line in another must not stay to hide ours. */
function withOneSectionEach(merged: JsonObject, generated: JsonObject): JsonObject {
  const ranges = new Map(
    INSTALL_SECTIONS.flatMap((section) => Object.entries(sectionOf(generated, section))),
  );
  const homeOf = (name: string) =>
    INSTALL_SECTIONS.find((section) => Object.hasOwn(sectionOf(merged, section), name));
  const sections = INSTALL_SECTIONS.filter((section) => isJsonObject(merged[section])).map(
    (section) => {
      const entries = Object.entries(sectionOf(merged, section))
        .filter(([name]) => !ranges.has(name) || homeOf(name) === section)
        .map(([name, value]) => [name, ranges.get(name) ?? value]);
      return [section, Object.fromEntries(entries)];
    },
  );
  return { ...merged, ...Object.fromEntries(sections) };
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
  return withOneSectionEach({ ...existing, ...Object.fromEntries(merged) }, generated);
}

// The first condition or pattern that matches wins, so sorting these would change their meaning.
const ORDERED_KEYS = [
  'exports',
  'imports',
  'typesVersions',
  'publishConfig',
  'jest',
  ...OVERRIDE_SECTIONS,
];

export const formatManifest = (manifest: JsonObject): string => formatJson(manifest, ORDERED_KEYS);

export interface NpmPackage extends Declaration {
  /** Whether an install may leave it out. */
  readonly isOptional: boolean;
}

/** The npm packages that sources may import, each once, with the range that is installed. */
export function npmPackages(graph: Graph, options: FlattenOptions = {}): NpmPackage[] {
  const settled = settle(manifestDeclarations(graph, options)).flatMap(({ lines }) =>
    lines.slice(0, 1),
  );
  const optionalPeers = settled
    .filter(({ section, value }) => section === PEER_META && isJsonObject(value) && value.optional)
    .map(({ name }) => name);
  return settled
    .filter(({ section }) => PACKAGE_SECTIONS.includes(section))
    .map((line) => ({
      ...line,
      isOptional:
        line.section === 'optionalDependencies' ||
        (line.section === 'peerDependencies' && optionalPeers.includes(line.name)),
    }));
}
