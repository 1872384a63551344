// What a project and its Python packages need from npm.
import path from 'node:path';
import type { Graph, JsonObject } from '@calmjs/core';
import {
  dependenciesIn,
  findNpmProject,
  manifestIn,
  memberNames,
  type NpmProject,
  packageFoldersOf,
  readManifest,
} from '@calmjs/core/internal/managers';
import {
  type Declaration,
  isOwnManifest,
  isRange,
  manifestFiles,
  npmPackages,
  rangeFrom,
  sectionOf,
} from '@calmjs/core/internal/manifest';
import { readDeclaredJson } from '@calmjs/core/internal/python';
import { type ManagedLine, userLines } from './managed-lines.js';

/** A package.json that has a say in what is installed. It need not exist. */
export interface ManifestFile {
  readonly file: string;
  readonly content: JsonObject;
  /** The project's, and not that of an installed Python package. */
  readonly isOwn: boolean;
}

export interface NpmDependencies {
  readonly project: NpmProject;
  /** The lines that calmjs keeps in the project's package.json. Their paths start at its folder. */
  readonly managed: ReadonlyMap<string, ManagedLine>;
  /** Each package that must be installed, with its range. */
  readonly required: ReadonlyMap<string, string>;
  /** The declarations behind the managed lines. Their paths start at the Python project's folder. */
  readonly flattened: readonly Declaration[];
  readonly manifests: readonly ManifestFile[];
  /** The folders in which the project may have a package.json. */
  readonly packageFolders: readonly string[];
}

/** Gives the packages through which calmjs runs the languages that are declared, with their ranges. */
export type Adapters = (declared: ReadonlyMap<string, string>) => Promise<Record<string, string>>;

function listManifests(graph: Graph, root: string, ownFolders: readonly string[]): ManifestFile[] {
  const inGraph = graph.nodes.flatMap((node) =>
    manifestFiles(graph, node).map((file) => ({
      file,
      content: readDeclaredJson(node.distribution, file) ?? {},
      isOwn: isOwnManifest(graph, root, { node, file }),
    })),
  );
  const others = [...new Set(ownFolders)]
    .filter((folder) => !inGraph.some(({ file }) => file === manifestIn(folder)))
    .map((folder) => ({ file: manifestIn(folder), content: readManifest(folder), isOwn: true }));
  return [...inGraph, ...others];
}

export async function findDependencies(
  graph: Graph,
  root: string,
  adapters: Adapters | undefined,
): Promise<NpmDependencies> {
  const packageFolders = await packageFoldersOf(graph, root);
  const project = await findNpmProject(packageFolders, root);
  const manifest = readManifest(project.folder);
  const users = userLines(manifest);
  const packages = npmPackages(graph, { workingDir: root }).filter(
    ({ name, section, isOptional }) =>
      !users.has(name) && !(section === 'peerDependencies' && isOptional),
  );
  // What the root of a workspace lists is installed already, and every member finds it.
  const flattened = packages.filter(({ file }) => path.dirname(file) !== project.installFolder);
  const managed = new Map<string, ManagedLine>();
  const members = memberNames(project);
  for (const { name, section, value } of flattened) {
    // Yarn would not install a peer.
    const home = section === 'peerDependencies' ? 'dependencies' : section;
    const range = rangeFrom(project.folder, root, String(value));
    const protocol = members.includes(name) && isRange(range) && project.manager.memberProtocol;
    managed.set(name, { section: home, range: protocol ? protocol + range : range });
  }

  const declared = new Map([
    ...packages.map(({ name, value }) => [name, String(value)] as const),
    ...users,
  ]);
  for (const [name, range] of Object.entries((await adapters?.(declared)) ?? {}))
    if (!declared.has(name)) managed.set(name, { section: 'devDependencies', range });

  const optional = sectionOf(manifest, 'optionalDependencies');
  const required = new Map([
    ...packages
      .filter(({ isOptional }) => !isOptional)
      .map(({ name, value }) => [name, String(value)] as const),
    ...[...managed]
      .filter(([, { section }]) => section !== 'optionalDependencies')
      .map(([name, { range }]) => [name, range] as const),
    ...dependenciesIn(manifest, ['devDependencies', 'dependencies']).filter(
      ([name]) => users.has(name) && !Object.hasOwn(optional, name),
    ),
  ]);
  const ownFolders = [project.installFolder, ...packageFolders];
  const manifests = listManifests(graph, root, ownFolders);
  return { project, managed, required, flattened, manifests, packageFolders };
}
