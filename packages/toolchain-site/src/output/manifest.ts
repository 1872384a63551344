import path from 'node:path';
import { CalmjsError, type JsonObject, type OutputFile } from '@calmjs/core';
import { compareText, hash } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { outputFileOf } from '../plugins/assets/large-assets.js';
import { PUBLIC_ENTRY, publishedNames } from '../plugins/assets/public-files.js';
import { styleChunksOf } from '../plugins/css/order.js';
import { DEV_CLIENT } from '../plugins/files/chunks.js';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';
import { ISLAND_LOADER } from '../plugins/islands/islands.js';
import { reservedPropsOf } from '../plugins/islands/reserved-props.js';
import { classicScriptsOf } from '../plugins/scripts/classic-scripts.js';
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
  readonly isDynamicEntry?: true;
  /** Its `scripts` are for script elements. Its `file` adds them, for a server that does not know that. */
  readonly isClassic?: true;
  readonly scripts?: readonly string[];
  readonly imports?: readonly string[];
  readonly dynamicImports?: readonly string[];
  readonly css?: readonly string[];
  readonly assets?: readonly string[];
};

export type Manifest = Readonly<Record<string, ManifestChunk>>;

const withoutFragment = (name: string): string => name.replace(/[?#].*/s, '');
/** A hot update adds to a chunk's files both itself and the copies that `?url` and `new URL()` make. */
const filesOf = (chunk: Rspack.Chunk, ending: string): string[] =>
  [...chunk.files].filter(
    (file) =>
      file.endsWith(ending) && !file.includes('.hot-update.') && !chunk.auxiliaryFiles.has(file),
  );
const keyOf = (file: string): string => `_${path.posix.basename(file)}`;
const filled = (lists: Readonly<Record<string, readonly string[]>>): JsonObject =>
  Object.fromEntries(
    Object.entries(lists).flatMap(([key, list]) =>
      list.length > 0 ? [[key, [...new Set(list)]]] : [],
    ),
  );

/** A chunk group's stylesheets, in the order of the imports. */
export const stylesheetsOf = (
  compilation: Rspack.Compilation,
  group: Rspack.ChunkGroup,
): string[] => styleChunksOf(compilation, group).flatMap((chunk) => filesOf(chunk, '.css'));

export const scriptOf = (chunk: Rspack.Chunk): string | undefined => filesOf(chunk, '.js')[0];

const EMPTY_HASH = hash('sha256', '').slice(0, 10);

export function manifestOf(site: Site, compilation: Rspack.Compilation): Manifest {
  // Rspack makes the whole table anew at each reading.
  const { entrypoints } = compilation;
  const client = entrypoints.get(DEV_CLIENT)?.getEntrypointChunk();
  const manifest = new Map<string, ManifestChunk>();
  const seen = new Set<Rspack.ChunkGroup>();

  function describe(group: Rspack.ChunkGroup, file: string): ManifestChunk {
    const others = group.chunks
      .flatMap((chunk) => filesOf(chunk, '.js'))
      .filter((other) => other !== file);
    for (const other of others)
      if (!manifest.has(keyOf(other))) manifest.set(keyOf(other), { file: other });
    const dynamicImports = [...group.childrenIterable].flatMap((child) => {
      const main = child.chunks.map(scriptOf).findLast(Boolean);
      if (main && !seen.has(child)) {
        seen.add(child);
        manifest.set(keyOf(main), { ...describe(child, main), isDynamicEntry: true });
      }
      return main ? [keyOf(main)] : [];
    });
    const assets = group.chunks.flatMap((chunk) => [...chunk.auxiliaryFiles]).map(withoutFragment);
    const lists = {
      imports: others.map(keyOf),
      dynamicImports: dynamicImports.sort(),
      css: stylesheetsOf(compilation, group).filter((other) => other !== file),
      assets: assets.filter((name) => !name.endsWith('.map')).sort(),
    };
    return { file, ...filled(lists) };
  }

  // What a page has to load beside the scripts of a classic entry.
  const beside = [client && scriptOf(client)].flatMap((file) =>
    file && manifest.set(keyOf(file), { file }) ? keyOf(file) : [],
  );
  for (const { name, chunkName, kind, file: source } of site.entries) {
    const group = entrypoints.get(chunkName);
    if (!group) throw new CalmjsError(`Rspack made nothing of the entry ${name}`);
    // Under `dev` a stylesheet entry is its script, which updates the stylesheet.
    const isStylesheet = kind === 'stylesheet' && site.mode === 'production';
    const file =
      (isStylesheet
        ? stylesheetsOf(compilation, group)[0]
        : scriptOf(group.getEntrypointChunk())) ??
      `${ASSET_FOLDER}/${chunkName}.${EMPTY_HASH}.${isStylesheet ? 'css' : 'js'}`;
    // A stylesheet entry's own script is not published.
    const described = describe(group, scriptOf(group.getEntrypointChunk()) ?? file);
    const { assets } = described;
    const scripts = classicScriptsOf(compilation, group);
    manifest.set(name, {
      ...(isStylesheet ? { file, ...(assets && { assets }) } : described),
      ...(scripts.length > 0 && { isClassic: true, scripts, imports: beside }),
      name,
      src: name,
      ...(kind === 'island'
        ? { isIsland: true, ...filled({ reservedProps: reservedPropsOf(site, source) }) }
        : { isEntry: true }),
    });
  }
  const loader = compilation.entrypoints.get(ISLAND_LOADER)?.getEntrypointChunk();
  if (loader) manifest.set('calmjs:islands', { file: scriptOf(loader) ?? '' });
  // A page preloads an entry's imports, and what a lazy part of another page needs is not among them.
  for (const key of [...manifest.values()].flatMap(
    (item) => ((item.isEntry || item.isIsland) && item.imports) || [],
  )) {
    manifest.set(key, { file: manifest.get(key)?.file ?? '' });
  }
  for (const [name, file] of publishedNames(site, compilation))
    manifest.set(`public:${name}`, { file });
  return Object.fromEntries(manifest);
}

/** The files that a manifest names, and those that they load. */
export function filesFor(
  site: Site,
  compilation: Rspack.Compilation,
  manifest: Manifest,
): OutputFile[] {
  const { entrypoints } = compilation;
  const empty = Object.values(manifest).map(({ file }) => ({ name: file, content: '' }));
  const made = compilation
    .getAssets()
    .map((asset) => outputFileOf(site, withoutFragment(asset.name), asset));
  const contents = new Map<string, OutputFile>(
    [...empty, ...made].map((file) => [file.name, file]),
  );
  const stylesheets = site.entries.filter(({ kind }) => kind === 'stylesheet');
  for (const chunkName of [PUBLIC_ENTRY, ...stylesheets.map((entry) => entry.chunkName)]) {
    const chunk = entrypoints.get(chunkName)?.getEntrypointChunk();
    const script = chunk && scriptOf(chunk);
    for (const unused of [`${script}`, `${script}.map`]) contents.delete(unused);
  }
  return [...contents.values()].sort((a, b) => compareText(a.name, b.name));
}
