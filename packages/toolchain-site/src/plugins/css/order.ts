// A stylesheet applies once a page, where it was first asked for.
import { toPosix } from '@calmjs/core/internal/files';
import type { RsbuildPlugins, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { digest } from '../../state.js';
import { oncePerChunk } from '../files/once-per-chunk.js';
import { configPlugin } from '../plugin.js';
import { isUrlImport, pluginCssLoading } from '../rspack/css-loading.js';
import { cutIntoRuns } from './runs.js';

/** A stylesheet, or an `@import` that is left to the browser. */
const isCss = (module: Rspack.Module): boolean =>
  module.type.startsWith('css') || isUrlImport(module);

const sheetsIn = ({ chunkGraph }: Rspack.Compilation, chunk: Rspack.Chunk): Rspack.Module[] =>
  chunkGraph.getChunkModules(chunk).filter(isCss);

const sheetsInSplitChunk = oncePerChunk(sheetsIn);

/** A chunk group's stylesheets in the order of the imports, each with its chunk. */
function sheetsOf(compilation: Rspack.Compilation, group: Rspack.ChunkGroup, list = sheetsIn) {
  const sheets = group.chunks.flatMap((chunk) =>
    list(compilation, chunk).map((module) => {
      const rank = group.getModulePostOrderIndex(module) ?? 0;
      return { chunk, module, rank };
    }),
  );
  return sheets.sort((a, b) => a.rank - b.rank);
}

/** The chunks of a group that hold stylesheets, in order. Call it only after chunks are split. */
export function styleChunksOf(compilation: Rspack.Compilation, group: Rspack.ChunkGroup) {
  const sheets = sheetsOf(compilation, group, sheetsInSplitChunk);
  return [...new Set(sheets.map(({ chunk }) => chunk))];
}

/** After its loaders, an identifier has the file and the conditions of its @import. */
const shortName = ({ root }: Site, identifier: string): string =>
  digest(toPosix(identifier.split('!').at(-1)?.replaceAll(root, '') ?? '')).slice(0, 8);

/** The chunk for each stylesheet that has to leave its group's own, by identifier. */
function nameRuns(site: Site, compilation: Rspack.Compilation, whole: ReadonlySet<string>) {
  const groups = compilation.chunkGroups.filter(({ name = '' }) => !whole.has(name));
  const lists = groups.map((group) =>
    sheetsOf(compilation, group).map(({ module }) => module.identifier()),
  );
  const names = new Map<string, string>();
  for (const { sheets, holders } of cutIntoRuns(lists)) {
    const [holder = 0] = holders;
    const isShared = holders.length > 1;
    // A group's last run can stay in its chunk, unless another group has it too.
    if (!isShared && sheets.at(-1) === lists[holder]?.at(-1)) continue;
    const entryName = groups[holder]?.isInitial() ? groups[holder].name : undefined;
    const label = isShared ? 'shared' : entryName || 'lazy';
    const name = `${label}.${shortName(site, sheets[0] ?? '')}`;
    for (const sheet of sheets) names.set(sheet, name);
  }
  return names;
}

/** The cache group that gives stylesheets their chunks. A stylesheet entry stays one file. */
export function styleCacheGroup(
  site: Site,
  compilationOf: () => Rspack.Compilation,
): Rspack.OptimizationSplitChunksCacheGroup {
  const whole = new Set(
    site.entries.filter(({ kind }) => kind === 'stylesheet').map((entry) => entry.chunkName),
  );
  const named = new WeakMap<Rspack.Compilation, Map<string, string>>();
  const ownNames = new Map<string, string | undefined>();
  /** Under `dev`, a page's files must not depend on which other pages are compiled. */
  function ownNameOf(module: Rspack.Module): string | undefined {
    const identifier = module.identifier();
    if (!ownNames.has(identifier))
      ownNames.set(identifier, isCss(module) ? `style.${shortName(site, identifier)}` : undefined);
    return ownNames.get(identifier);
  }
  function nameOf(module: Rspack.Module): string | undefined {
    if (site.mode === 'development') return ownNameOf(module);
    const compilation = compilationOf();
    const names = named.get(compilation) ?? nameRuns(site, compilation, whole);
    named.set(compilation, names);
    return names.get(module.identifier());
  }
  return {
    type: /^css|dynamic/,
    chunks: whole.size > 0 ? ({ name = '' }) => !whole.has(name) : 'all',
    enforce: true,
    test: (module) => nameOf(module) !== undefined,
    name: nameOf,
  };
}

/** The groups that a runtime may load later, at any depth. */
export function lazyGroupsOf(groups: Iterable<Rspack.ChunkGroup>): Rspack.ChunkGroup[] {
  const found = new Set([...groups].flatMap((group) => [...group.childrenIterable]));
  for (const group of found) for (const child of group.childrenIterable) found.add(child);
  return [...found];
}

/** Rspack would apply a lazy import's stylesheets in the order of its chunks, and again for another entry. */
export const pluginCssOrder = (): RsbuildPlugins => [
  // An `import()` is then known by its last chunk, which no other has.
  configPlugin('own-chunks', {
    tools: { rspack: { optimization: { removeEmptyChunks: false, mergeDuplicateChunks: false } } },
  }),
  pluginCssLoading((compilation, chunk) =>
    lazyGroupsOf(chunk.groupsIterable).map((group) => [
      group.chunks.at(-1)?.id,
      styleChunksOf(compilation, group).map(({ id }) => id),
    ]),
  ),
];
