import path from 'node:path';
import { CalmjsError, flattenManifest, type Graph, type JsonObject } from '@calmjs/core';
import { isFile, isFolder, isInside, realPath, statOf, toPosix } from '@calmjs/core/internal/files';
import { OWN_FOLDER, ownFolder } from '@calmjs/core/internal/graph';
import {
  manifestDeclarations,
  manifestFiles,
  npmPackages,
  PACKAGE_SECTIONS,
  packageAround,
  sectionOf,
} from '@calmjs/core/internal/manifest';
import { readDeclaredJson, readPyproject } from '@calmjs/core/internal/python';
import { filesUnder } from '@calmjs/core/internal/registry';
import { LOCK_FILE, LOCK_NAME, readLock, SUPPLEMENTS } from '../npm/lock-file.js';
import {
  findInstallRoots,
  type InstallRoot,
  type OwnInstall,
  PNPM_WORKSPACE_FILE,
  withManager,
} from '../own/own-installs.js';
import { type LocalPackage, manifestIn, readManifest, withRanges } from './manifests.js';
import {
  localPath,
  type OverrideRule,
  preferringNpm,
  readRules,
  rulesIn,
  subjectOf,
  toOverrides,
} from './overrides.js';

/** A package.json that has a say in what is installed. It need not exist. */
export interface ManifestFile {
  readonly file: string;
  readonly content: JsonObject;
  /** The project's, and not that of an installed Python distribution. */
  readonly isOwn: boolean;
}

export interface DeclaredPackage {
  readonly range: string;
  /** The package.json that has the last word on it. */
  readonly file: string;
  readonly isOwn: boolean;
}

/** What a site needs from npm. */
export interface NpmDependencies {
  /** A package.json for npm, adapters included, in which the paths of local packages are absolute. */
  readonly manifest: JsonObject;
  /** Each package that must be there, with its range. */
  readonly required: ReadonlyMap<string, string>;
  readonly locals: readonly LocalPackage[];
  readonly isEmpty: boolean;
  readonly declared: ReadonlyMap<string, DeclaredPackage>;
  readonly adapters: Readonly<Record<string, string>>;
  readonly overrides: readonly OverrideRule[];
  /** A later one overrules an earlier one. */
  readonly manifests: readonly ManifestFile[];
  /** The project's own front-end folder, the package around that and its root, in that order. */
  readonly packageFolders: readonly string[];
  /** All the front-end folders. */
  readonly sourceFolders: readonly string[];
  /** The project's workspaces and lock files, followed or not. */
  readonly installRoots: readonly InstallRoot[];
  /** Those that are followed. With none, calmjs installs everything by its own lock file. */
  readonly ownInstalls: readonly OwnInstall[];
  /** The folders whose package.json those install. */
  readonly managed: readonly string[];
}

/** Gives the packages through which calmjs runs the languages that are declared, with their ranges. */
export type Adapters = (declared: ReadonlyMap<string, string>) => Promise<Record<string, string>>;

/** What the project declares itself is its choice, and no adapter. */
export async function askForAdapters(
  adapters: Adapters | undefined,
  declared: ReadonlyMap<string, string>,
): Promise<Record<string, string>> {
  const wanted = Object.entries((await adapters?.(declared)) ?? {});
  return Object.fromEntries(wanted.filter(([name]) => !declared.has(name)));
}

/** npm copies these, so an edit to one calls for another install. */
export const localFiles = ({ locals }: NpmDependencies): string[] =>
  locals.flatMap((item) =>
    isFolder(item.path) ? filesUnder(item.path).map(({ file }) => file) : item.path,
  );

export interface DependencyOptions {
  readonly adapters?: Adapters | undefined;
  /** The packages are copies that last for one build of a wheel, so no link may lead to them. */
  readonly isStaged?: boolean | undefined;
}

function listManifests(graph: Graph, root: string, isStaged = false): ManifestFile[] {
  const isInCheckout = (file: string): boolean =>
    isInside(root, file) && !/[\\/](site|dist)-packages[\\/]/.test(file.slice(root.length));
  return graph.nodes.flatMap((node) =>
    manifestFiles(graph, node).map((file) => ({
      file,
      content: readDeclaredJson(node.distribution, file) ?? {},
      // A package that is named on the command line may be anybody's.
      isOwn: graph.named.includes(node) && (!!graph.settings || isStaged || isInCheckout(file)),
    })),
  );
}

function listOverrides(
  graph: Graph,
  root: string,
  flat: JsonObject,
  manifests: readonly ManifestFile[],
  ownInstalls: readonly OwnInstall[],
): OverrideRule[] {
  const declarations = manifestDeclarations(graph, { workingDir: root });
  const flattened = ['overrides', 'resolutions'].flatMap((field) =>
    readRules(
      sectionOf(flat, field),
      field,
      root,
      (key) =>
        declarations.findLast((item) => item.section === field && item.name === key)?.file ?? '',
    ),
  );
  const ofWorkspaces = ownInstalls.flatMap(({ folder, manifest, pnpmSettings }) => [
    ...rulesIn(path.join(folder, PNPM_WORKSPACE_FILE), { pnpm: pnpmSettings ?? {} }, [
      'pnpm.overrides',
    ]),
    ...(manifests.some(({ file }) => file === manifestIn(folder))
      ? []
      : rulesIn(manifestIn(folder), manifest, ['overrides', 'pnpm.overrides', 'resolutions'])),
  ]);
  const ofPnpm = manifests
    .toReversed()
    .flatMap(({ file, content }) => rulesIn(file, content, ['pnpm.overrides']));
  return [...ofWorkspaces, ...ofPnpm, ...flattened];
}

function listLocals(
  root: string,
  declared: ReadonlyMap<string, DeclaredPackage>,
  overrides: readonly OverrideRule[],
  manifests: readonly ManifestFile[],
): LocalPackage[] {
  function existing(name: string, file: string, place: string, written: string) {
    if (statOf(place)) return { name, path: place, written };
    throw new CalmjsError(`${file}: ${name} is ${written}, but there is nothing at ${place}`);
  }
  const direct = [...declared].flatMap(([name, { range, file }]) => {
    const place = localPath(range, root);
    if (!place) return [];
    const content = manifests.find((item) => item.file === file)?.content ?? {};
    const written = PACKAGE_SECTIONS.map((section) => sectionOf(content, section)[name]).find(
      (value) => typeof value === 'string' && localPath(value, root),
    );
    return { ...existing(name, file, place, String(written ?? range)), isDirect: true };
  });
  const forced = overrides.flatMap((rule) => {
    const place = localPath(rule.value, root);
    if (!place) return [];
    const written = `file:${toPosix(path.relative(path.dirname(rule.file), place))}`;
    return { ...existing(subjectOf(rule), rule.file, place, written), isDirect: false };
  });
  return [...direct, ...forced];
}

function toManifest(
  flat: JsonObject,
  adapters: Record<string, string>,
  locals: readonly LocalPackage[],
  overrides: readonly OverrideRule[],
): JsonObject {
  const rules = preferringNpm(overrides);
  const whole = {
    ...flat,
    devDependencies: { ...sectionOf(flat, 'devDependencies'), ...adapters },
    overrides: toOverrides(rules),
  };
  const fields = [...PACKAGE_SECTIONS, 'peerDependenciesMeta', 'overrides']
    .map((field) => [field, sectionOf(whole, field)] as const)
    .filter(([, value]) => Object.keys(value).length > 0);
  // Under Yarn and pnpm a rule also replaces the project's own range. npm would refuse the pair.
  const replacing = rules.filter(
    (rule) =>
      rule.field !== 'overrides' && rule.selectors[0] === subjectOf(rule) && rule.value[0] !== '$',
  );
  const ranges = new Map([
    ...locals
      .filter((item) => item.isDirect)
      .map((item) => [item.name, `file:${item.path}`] as const),
    ...replacing.toReversed().map((rule) => [subjectOf(rule), rule.value] as const),
  ]);
  return withRanges({ name: LOCK_NAME, private: true, ...Object.fromEntries(fields) }, ranges);
}

function requiredBy(manifest: JsonObject): Map<string, string> {
  const optional = sectionOf(manifest, 'optionalDependencies');
  return new Map(
    ['dependencies', 'devDependencies']
      .flatMap((section) => Object.entries(sectionOf(manifest, section)))
      .filter(([name]) => !Object.hasOwn(optional, name))
      .map(([name, range]) => [name, String(range)]),
  );
}

/** The graph of a wheel's build has none of the project's settings. */
async function frontendFolder(graph: Graph, root: string): Promise<string> {
  if (graph.settings || !graph.projectRoot) return ownFolder(graph, root);
  const table = (await readPyproject(path.join(root, 'pyproject.toml'))).table('tool', 'calmjs');
  return path.resolve(root, String(table['frontend-dir'] ?? table.frontend_dir ?? OWN_FOLDER));
}

export async function findDependencies(
  graph: Graph,
  root: string,
  options: DependencyOptions,
): Promise<NpmDependencies> {
  const flat = flattenManifest(graph, { workingDir: root });
  const inGraph = listManifests(graph, root, options.isStaged);
  const frontend = realPath(await frontendFolder(graph, root));
  const packageFolders = [...new Set([frontend, packageAround(frontend, root) ?? root, root])];
  const installRoots = await findInstallRoots(graph.projectRoot ? packageFolders : [root]);
  const lockFile = path.join(root, LOCK_FILE);
  const followsOwn =
    installRoots.length > 0 && (!isFile(lockFile) || readLock(lockFile)?.[SUPPLEMENTS]);
  const ownInstalls = followsOwn ? await Promise.all(installRoots.map(withManager)) : [];

  const declared = new Map(
    npmPackages(graph, { workingDir: root }).map(({ name, value, file }) => [
      name,
      {
        range: String(value),
        file,
        isOwn: inGraph.some((item) => item.file === file && item.isOwn),
      },
    ]),
  );
  const ranges = new Map([...declared].map(([name, { range }]) => [name, range]));
  const adapters = await askForAdapters(options.adapters, ranges);
  const overrides = listOverrides(graph, root, flat, inGraph, ownInstalls);
  const locals = listLocals(root, declared, overrides, inGraph);
  const manifest = toManifest(flat, adapters, locals, overrides);
  return {
    manifest,
    required: requiredBy(manifest),
    locals,
    // In a workspace the other members and the root's packages can be imported without a declaration.
    isEmpty:
      declared.size + Object.keys(adapters).length === 0 &&
      ownInstalls.every(({ folders }) => folders.length === 1),
    declared,
    adapters,
    overrides,
    manifests: inGraph,
    packageFolders,
    sourceFolders: graph.frontends.map((item) => item.path),
    installRoots,
    ownInstalls,
    managed: ownInstalls.flatMap(({ folders }) => folders),
  };
}

/** The files that may approve install scripts: the project's, whether or not they are in the graph. */
export function ownManifests({
  manifests,
  packageFolders,
  installRoots,
}: NpmDependencies): ManifestFile[] {
  const inGraph = manifests.filter(({ isOwn }) => isOwn);
  const others = [...new Set([...installRoots.map(({ folder }) => folder), ...packageFolders])]
    .filter((folder) => !inGraph.some(({ file }) => file === manifestIn(folder)))
    .map((folder) => ({ file: manifestIn(folder), content: readManifest(folder), isOwn: true }));
  return [...others, ...inGraph];
}

/** The package.json to which a person adds. */
export function mainManifest({ packageFolders, ownInstalls }: NpmDependencies): string {
  const files = packageFolders.map(manifestIn);
  const locked = files.find((file) =>
    ownInstalls.some(({ folder }) => manifestIn(folder) === file),
  );
  const isWorkspace = ownInstalls.some(({ members }) => members.length > 0);
  return (isWorkspace ? undefined : locked) ?? files.find(isFile) ?? files[0] ?? '';
}
