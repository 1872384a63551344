import { homedir } from 'node:os';
import path from 'node:path';
import { CalmjsError, flattenManifest, type Graph, type JsonObject } from '@calmjs/core';
import { parseJsonObject, readText, statOf } from '@calmjs/core/internal/files';
import { npmPackages, PACKAGE_SECTIONS, sectionOf } from '@calmjs/core/internal/manifest';

/** A dependency that is a folder or a tarball on this machine. */
export interface LocalPackage {
  readonly name: string;
  readonly path: string;
  /** As its declaration has it. */
  readonly written: string;
}

/** What a site needs from npm. */
export interface NpmDependencies {
  /** A package.json in which the paths of local packages are absolute. */
  readonly manifest: JsonObject;
  /** Each package that must be there, with its range. */
  readonly required: ReadonlyMap<string, string>;
  readonly locals: readonly LocalPackage[];
  readonly isEmpty: boolean;
}

// Not the project's name, which may come from its folder and so differ between checkouts.
export const LOCK_NAME = 'calmjs-site';
const KEPT_FIELDS = [...PACKAGE_SECTIONS, 'peerDependenciesMeta', 'overrides'];
const LOCAL = /^file:|^(\.\.?|~)?[\\/]|^\.\.?$|^[^:]*\.(tgz|tar\.gz)$/;

function localPackages(graph: Graph, root: string): LocalPackage[] {
  return npmPackages(graph, { workingDir: root }).flatMap(({ name, value, file, section }) => {
    if (!LOCAL.test(String(value))) return [];
    const way = String(value).replace(/^file:(\/\/(?=\/))?/, '');
    const place = path.resolve(root, way.replace(/^~/, homedir()));
    const written = String(
      sectionOf(parseJsonObject(readText(file), file), section)[name] ?? value,
    );
    if (statOf(place)) return [{ name, path: place, written }];
    throw new CalmjsError(`${file}: ${name} is ${written}, but there is nothing at ${place}`);
  });
}

/** Gives the packages through which calmjs runs the languages that are declared, with their ranges. */
export type Adapters = (declared: ReadonlyMap<string, string>) => Promise<Record<string, string>>;

const builtInAdapters: Adapters = async (declared) => {
  const adapters: Record<string, string> = {};
  if (declared.has('vue')) adapters['rspack-vue-loader'] = '^17.7.0';
  const tailwind = declared.get('tailwindcss');
  if (tailwind !== undefined) {
    const { default: semver } = await import('semver');
    // They are released together, and the compiler should be that of the declared version.
    const range = semver.validRange(tailwind) ? tailwind : '^4.0.0';
    if (semver.intersects(range, '>=4.0.0')) {
      adapters['@tailwindcss/node'] = range;
      adapters['@tailwindcss/oxide'] = range;
    }
  }
  return Object.fromEntries(Object.entries(adapters).filter(([name]) => !declared.has(name)));
};

/** The manifest with other ranges for these packages, wherever it names them. */
export function withRanges(manifest: JsonObject, ranges: ReadonlyMap<string, string>): JsonObject {
  const sections = PACKAGE_SECTIONS.filter((section) => section in manifest).map((section) => [
    section,
    Object.fromEntries(
      Object.entries(sectionOf(manifest, section)).map(([name, range]) => [
        name,
        ranges.get(name) ?? range,
      ]),
    ),
  ]);
  return { ...manifest, ...Object.fromEntries(sections) };
}

export const absoluteRanges = (locals: readonly LocalPackage[]): Map<string, string> =>
  new Map(locals.map((item) => [item.name, `file:${item.path}`]));

function rangesIn(manifest: JsonObject, sections: readonly string[]): Map<string, string> {
  return new Map(
    sections
      .flatMap((section) => Object.entries(sectionOf(manifest, section)))
      .map(([name, range]) => [name, String(range)]),
  );
}

export async function findDependencies(
  graph: Graph,
  root: string,
  adaptersFor = builtInAdapters,
): Promise<NpmDependencies> {
  const flat = flattenManifest(graph, { workingDir: root });
  const locals = localPackages(graph, root);
  const declared = rangesIn(flat, PACKAGE_SECTIONS);
  const devDependencies = {
    ...sectionOf(flat, 'devDependencies'),
    ...(await adaptersFor(declared)),
  };
  const fields = KEPT_FIELDS.map(
    (field) => [field, sectionOf({ ...flat, devDependencies }, field)] as const,
  );
  const filled = Object.fromEntries(fields.filter(([, value]) => Object.keys(value).length > 0));
  const manifest = withRanges(
    { name: LOCK_NAME, private: true, ...filled },
    absoluteRanges(locals),
  );
  const required = rangesIn(manifest, ['dependencies', 'devDependencies']);
  for (const name of Object.keys(sectionOf(manifest, 'optionalDependencies')))
    required.delete(name);
  return { manifest, required, locals, isEmpty: declared.size === 0 };
}
