// Follows dependencies as Node.js finds them, to learn on whose word each package is there.
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { isFile, realPath } from '@calmjs/core/internal/files';
import { isRange, sectionOf, unalias } from '@calmjs/core/internal/manifest';
import { nodeModulesAbove } from '@calmjs/core/internal/resolve';
import { entriesIn, manifestIn, readManifest } from '../declared/manifests.js';
import { lockEntries } from '../npm/lock-file.js';

export interface Edge {
  /** The folder of the package that asks. */
  readonly from: string;
  readonly name: string;
  readonly spec: string;
  readonly isOptional: boolean;
  /** An optional peer brings nothing: it is there only if somebody else asks for it. */
  readonly brings: boolean;
}

export interface InstalledPackage {
  readonly folder: string;
  readonly manifest: JsonObject;
  /** The names that it is asked for by. */
  readonly names: ReadonlySet<string>;
  /** The aliases, paths and addresses that it is asked for by, in place of a plain range. */
  readonly sources: ReadonlySet<string>;
  /** The project's own declarations lead to it. */
  readonly isChosen: boolean;
  /** Every way to it passes an optional dependency. */
  readonly isOptional: boolean;
}

/** The package at a place in a node_modules. */
export type PackageReader = (place: string) => { folder: string; manifest: JsonObject } | undefined;

export const fromDisk: PackageReader = (place) =>
  isFile(manifestIn(place))
    ? { folder: realPath(place), manifest: readManifest(place) }
    : undefined;

/** What npm is about to install in `folder`. */
export function fromLock(lock: JsonObject, folder: string): PackageReader {
  const entries = new Map(lockEntries(lock).map(([key, entry]) => [path.join(folder, key), entry]));
  return (place) => {
    const entry = entries.get(place);
    const target = entry?.link ? path.resolve(folder, String(entry.resolved)) : place;
    const manifest = entries.get(target);
    return manifest && { folder: target, manifest };
  };
}

const TAG = /^[a-z][\w.-]*$/i;

/** Whether the registry's package of that very name is meant. */
export function isPlain(name: string, spec: string): boolean {
  const real = unalias(name, spec);
  const isTag = TAG.test(real.wanted) && !/\.(tgz|tar(\.gz)?)$/.test(real.wanted);
  return real.name === name && (isRange(real.wanted) || isTag || spec.startsWith('catalog:'));
}

export function edgesOf(from: string, manifest: JsonObject, sections: string[]): Edge[] {
  const peers = sectionOf(manifest, 'peerDependenciesMeta');
  return sections.flatMap((section) =>
    entriesIn(manifest, [section]).map(([name, spec]) => {
      const brings = section !== 'peerDependencies' || !sectionOf(peers, name).optional;
      const isOptional = !brings || name in sectionOf(manifest, 'optionalDependencies');
      return { from, name, spec, isOptional, brings };
    }),
  );
}

export interface TreeStart {
  readonly chosen: readonly Edge[];
  /** What only an installed Python distribution asks for. */
  readonly others: readonly Edge[];
  /** What such a distribution's overrides put in a package's place, by its name. */
  readonly replaced?: ReadonlyMap<string, string>;
}

interface Node {
  readonly folder: string;
  readonly manifest: JsonObject;
  readonly names: Set<string>;
  readonly sources: Set<string>;
  readonly edges: readonly Edge[];
}

export function walkPackages(
  { chosen, others, replaced }: TreeStart,
  read: PackageReader,
): InstalledPackage[] {
  const nodes = new Map<string, Node>();
  const targets = new Map<Edge, Node>();
  const places = new Map<string, ReturnType<PackageReader>>();
  function find({ from, name }: Edge): ReturnType<PackageReader> {
    for (const modules of nodeModulesAbove(from)) {
      const place = path.join(modules, name);
      if (!places.has(place)) places.set(place, read(place));
      if (places.get(place)) return places.get(place);
    }
    return undefined;
  }
  const pending = [...chosen, ...others];
  for (const edge of pending) {
    const found = find(edge);
    if (!found) continue;
    let node = nodes.get(found.folder);
    if (!node) {
      const edges = edgesOf(found.folder, found.manifest, [
        'dependencies',
        'optionalDependencies',
        'peerDependencies',
      ]);
      node = { ...found, names: new Set(), sources: new Set(), edges };
      nodes.set(found.folder, node);
      pending.push(...edges);
    }
    targets.set(edge, node);
    node.names.add(edge.name);
    for (const spec of [edge.spec, replaced?.get(edge.name) ?? '*'])
      if (!isPlain(edge.name, spec)) node.sources.add(spec);
  }

  function reach(starts: readonly Edge[], passes: (edge: Edge, node: Node) => boolean): Set<Node> {
    const [reached, edges] = [new Set<Node>(), [...starts]];
    for (const edge of edges) {
      const node = targets.get(edge);
      if (!node || reached.has(node) || !passes(edge, node)) continue;
      reached.add(node);
      edges.push(...node.edges);
    }
    return reached;
  }
  // A package that somebody else has put under that name is not the one that was chosen.
  const byChoice = reach(
    chosen,
    ({ spec, brings }, { sources }) => brings && (sources.size === 0 || sources.has(spec)),
  );
  const needed = reach([...chosen, ...others], ({ isOptional }) => !isOptional);
  return [...nodes.values()].map((node) => ({
    ...node,
    isChosen: byChoice.has(node),
    isOptional: !needed.has(node),
  }));
}
