import path from 'node:path';
import { CalmjsError, type JsonObject, type OutputFile } from '@calmjs/core';
import { compareText, hash } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { outputFileOf } from '../plugins/assets/large-assets.js';
import { PUBLIC_ENTRY, publishedNames } from '../plugins/assets/public-files.js';
import { styleChunksOf } from '../plugins/css/order.js';
import { DEV_CLIENT } from '../plugins/files/chunks.js';
import { oncePerChunk } from '../plugins/files/once-per-chunk.js';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';
import { ISLAND_LOADER } from '../plugins/islands/loader.js';
import { reservedPropsOf } from '../plugins/islands/reserved-props.js';
import { usesOfEntry } from '../plugins/names/entry-uses.js';
import { classicScriptsOf } from '../plugins/scripts/classic-scripts.js';
import type { Entry } from '../site/entries.js';
import type { Site } from '../site/site.js';

export const MANIFEST_FILE = 'manifest.json';

/** One value of a manifest in Vite's backend-integration format. */
export type ManifestChunk = {
  readonly file: string;
  readonly name?: string;
  readonly src?: string;
  readonly isEntry?: true;
  readonly isIsland?: true;
  /** The props that an island's framework takes for itself. */
  readonly reservedProps?: readonly string[];
  /** The URL names and the messages that an entry or island uses, in its lazy chunks too. */
  readonly urls?: readonly string[];
  readonly messages?: readonly string[];
  readonly isDynamicEntry?: true;
  /** Its `scripts` are for script elements. Its `file` adds them, for a server that does not know that. */
  readonly isClassic?: true;
  readonly scripts?: readonly string[];
  readonly imports?: readonly string[];
  readonly dynamicImports?: readonly string[];
  readonly css?: readonly string[];
  readonly assets?: readonly string[];
  /** Those that the server's bundle renders. */
  readonly islands?: readonly string[];
};

export type Manifest = Readonly<Record<string, ManifestChunk>>;

export const withoutFragment = (name: string): string => name.replace(/[?#].*/s, '');

/** A hot update adds to a chunk's files both itself and the copies that `?url` and `new URL()` make. */
function listFiles(chunk: Rspack.Chunk) {
  const auxiliary = chunk.auxiliaryFiles;
  const code = [...chunk.files].filter(
    (file) => !file.includes('.hot-update.') && !auxiliary.has(file),
  );
  return {
    scripts: code.filter((file) => file.endsWith('.js')),
    stylesheets: code.filter((file) => file.endsWith('.css')),
    assets: [...auxiliary].map(withoutFragment).filter((file) => !file.endsWith('.map')),
  };
}

const filesOf = oncePerChunk((_, chunk) => listFiles(chunk));

const keyOf = (file: string): string => `_${path.posix.basename(file)}`;

/** Leaves out each empty list, and the repeats in the others. */
function nonEmptyLists(lists: Readonly<Record<string, readonly string[]>>): JsonObject {
  const nonEmpty = Object.entries(lists).filter(([, list]) => list.length > 0);
  return Object.fromEntries(nonEmpty.map(([key, list]) => [key, [...new Set(list)]]));
}

/** The images, fonts and other files that a chunk group refers to. */
const assetsOf = (compilation: Rspack.Compilation, group: Rspack.ChunkGroup): string[] =>
  group.chunks.flatMap((chunk) => filesOf(compilation, chunk).assets).sort();

/** A chunk group's stylesheets, in the order of the imports. */
export const stylesheetsOf = (
  compilation: Rspack.Compilation,
  group: Rspack.ChunkGroup,
): string[] =>
  styleChunksOf(compilation, group).flatMap((chunk) => filesOf(compilation, chunk).stylesheets);

export const scriptOf = (chunk: Rspack.Chunk): string | undefined => listFiles(chunk).scripts[0];

/** For an entry of which Rspack has made no file, since nothing is left of it. */
const emptyFileOf = ({ chunkName }: Entry, extension: string): string =>
  `${ASSET_FOLDER}/${chunkName}.${hash('sha256', '').slice(0, 10)}.${extension}`;

export function manifestOf(site: Site, compilation: Rspack.Compilation): Manifest {
  // Rspack makes the whole table anew at each reading.
  const { entrypoints } = compilation;
  const manifest = new Map<string, ManifestChunk>();
  const seen = new Set<Rspack.ChunkGroup>();

  /** Lists a script that others import, and gives its key. */
  function addImport(file: string): string {
    const key = keyOf(file);
    if (!manifest.has(key)) manifest.set(key, { file });
    return key;
  }

  /** Lists what an `import()` loads, and gives its key. It has none if it loads no script. */
  function addDynamicImport(group: Rspack.ChunkGroup): string[] {
    const file = group.chunks.map(scriptOf).findLast(Boolean);
    if (!file) return [];
    if (!seen.has(group)) {
      seen.add(group);
      manifest.set(keyOf(file), { ...describeGroup(group, file), isDynamicEntry: true });
    }
    return [keyOf(file)];
  }

  function describeGroup(group: Rspack.ChunkGroup, file: string): ManifestChunk {
    const scripts = group.chunks.flatMap((chunk) => filesOf(compilation, chunk).scripts);
    const lists = {
      imports: scripts.filter((other) => other !== file).map(addImport),
      dynamicImports: [...group.childrenIterable].flatMap(addDynamicImport).sort(),
      css: stylesheetsOf(compilation, group),
      assets: assetsOf(compilation, group),
    };
    return { file, ...nonEmptyLists(lists) };
  }

  const clientChunk = entrypoints.get(DEV_CLIENT)?.getEntrypointChunk();
  const client = clientChunk && scriptOf(clientChunk);
  const classicImports = client ? [addImport(client)] : [];

  function describeEntry(entry: Entry): ManifestChunk {
    const group = entrypoints.get(entry.chunkName);
    if (!group) throw new CalmjsError(`Rspack made nothing of the entry ${entry.name}`);
    // Under `dev` a stylesheet entry is its script, which updates the stylesheet.
    if (entry.kind === 'stylesheet' && site.mode === 'production') {
      const [file = emptyFileOf(entry, 'css')] = stylesheetsOf(compilation, group);
      return { file, ...nonEmptyLists({ assets: assetsOf(compilation, group) }) };
    }
    const file = scriptOf(group.getEntrypointChunk()) ?? emptyFileOf(entry, 'js');
    const described = describeGroup(group, file);
    const scripts = classicScriptsOf(compilation, group);
    if (scripts.length === 0) return described;
    return { ...described, isClassic: true, scripts, imports: classicImports };
  }

  for (const entry of site.entries) {
    const { name, kind, file } = entry;
    manifest.set(name, {
      ...describeEntry(entry),
      ...nonEmptyLists({ ...usesOfEntry(compilation, entry.chunkName) }),
      name,
      src: name,
      ...(kind === 'island'
        ? { isIsland: true, ...nonEmptyLists({ reservedProps: reservedPropsOf(site, file) }) }
        : { isEntry: true }),
    });
  }
  const loader = entrypoints.get(ISLAND_LOADER)?.getEntrypointChunk();
  if (loader) manifest.set('calmjs:islands', { file: scriptOf(loader) ?? '' });
  // A page preloads an entry's imports. If one is also a lazy part of another page, what that
  // part needs must not be preloaded with it.
  const entries = [...manifest.values()].filter(({ isEntry, isIsland }) => isEntry || isIsland);
  for (const key of entries.flatMap(({ imports = [] }) => imports))
    manifest.set(key, { file: manifest.get(key)?.file ?? '' });
  for (const [name, file] of publishedNames(site, compilation))
    manifest.set(`public:${name}`, { file });
  return Object.fromEntries(manifest);
}

/** The scripts that Rspack makes for the public files and for stylesheet entries. No page loads them. */
function unusedScripts(site: Site, { entrypoints }: Rspack.Compilation): string[] {
  const stylesheets = site.entries.filter(({ kind }) => kind === 'stylesheet');
  const names = new Set([PUBLIC_ENTRY, ...stylesheets.map(({ chunkName }) => chunkName)]);
  return [...names]
    .flatMap((name) => entrypoints.get(name)?.chunks ?? [])
    .filter((chunk) => [...chunk.groupsIterable].every(({ name = '' }) => names.has(name)))
    .flatMap((chunk) => scriptOf(chunk) ?? []);
}

/** The files that a manifest names, and those that they load. */
export function filesFor(
  site: Site,
  compilation: Rspack.Compilation,
  manifest: Manifest,
): OutputFile[] {
  const empty = Object.values(manifest).map(({ file }) => ({ name: file, content: '' }));
  const made = compilation
    .getAssets()
    .map((asset) => outputFileOf(site, withoutFragment(asset.name), asset));
  const contents = new Map<string, OutputFile>(
    [...empty, ...made].map((file) => [file.name, file]),
  );
  for (const script of unusedScripts(site, compilation)) {
    contents.delete(script);
    contents.delete(`${script}.map`);
  }
  return [...contents.values()].sort((a, b) => compareText(a.name, b.name));
}
