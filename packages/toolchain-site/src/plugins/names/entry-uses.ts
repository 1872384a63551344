// Gathers the URL names and messages of each entry and island, its lazy chunks included.

import { compareText } from '@calmjs/core/internal/files';
import type { RsbuildPlugins, Rspack } from '@rsbuild/core';
import collectNames from '#client/runtime/collect-names';
import type { Site } from '../../site/site.js';
import { pack, writtenIn } from '../loader.js';
import { rspackPlugin } from '../plugin.js';
import { runtimeModulePlugin } from '../rspack/runtime-module.js';
import { writeHelpers } from './helpers.js';
import { IN_WORKER, type Uses, usesOfModule } from './note-uses.js';

const NO_USES: Uses = { urls: [], messages: [] };
const gathered = new WeakMap<Rspack.Compilation, ReadonlyMap<string, Uses>>();

/** By the name of each entry's chunk. An entry that uses nothing is not among them. */
export const usesByEntry = (compilation: Rspack.Compilation): ReadonlyMap<string, Uses> =>
  gathered.get(compilation) ?? new Map();

export const usesOfEntry = (compilation: Rspack.Compilation, chunkName: string): Uses =>
  usesByEntry(compilation).get(chunkName) ?? NO_USES;

function importersOf(compilation: Rspack.Compilation, files: readonly string[]): Rspack.Module[] {
  const importers = [...compilation.modules]
    .filter((module) => files.includes(module.nameForCondition() ?? ''))
    .flatMap((module) => compilation.moduleGraph.getIncomingConnections(module))
    .flatMap(({ originModule }) => originModule ?? []);
  return [...new Set(importers)];
}

/** The entries and workers from which a module is loaded, at once or lazily. */
function rootsOf({ chunkGraph }: Rspack.Compilation, module: Rspack.Module): Rspack.ChunkGroup[] {
  const groups = new Set(
    chunkGraph.getModuleChunks(module).flatMap((chunk) => [...chunk.groupsIterable]),
  );
  for (const group of groups) for (const parent of group.getParents()) groups.add(parent);
  return [...groups].filter((group) => group.getParents().length === 0);
}

const sorted = (lists: readonly (readonly string[])[]): string[] =>
  [...new Set(lists.flat())].sort(compareText);

function gather(site: Site, compilation: Rspack.Compilation, files: readonly string[]): void {
  const importers = importersOf(compilation, files);
  const { entrypoints } = compilation;
  const byEntry = new Map<string, Uses[]>();
  function refuse(module: Rspack.Module, cause: string, hint: string): void {
    const file = writtenIn(site.links.real(module.nameForCondition() ?? ''));
    compilation.errors.push(pack({ message: `${file} ${cause}`, hint }));
  }

  for (const module of importers) {
    const uses = usesOfModule(module);
    if (!uses) {
      const hint = "Call them in a script of the project's or of a Python package's.";
      refuse(module, 'imports calmjs/urls or calmjs/i18n, but calmjs does not read its code', hint);
      continue;
    }
    if (uses.urls.length + uses.messages.length === 0) continue;
    for (const { name = '' } of rootsOf(compilation, module)) {
      if (entrypoints.has(name)) byEntry.set(name, [...(byEntry.get(name) ?? []), uses]);
      else refuse(module, IN_WORKER.cause, IN_WORKER.hint);
    }
  }
  const merged = [...byEntry].map(([name, all]): [string, Uses] => [
    name,
    {
      urls: sorted(all.map(({ urls }) => urls)),
      messages: sorted(all.map(({ messages }) => messages)),
    },
  ]);
  gathered.set(compilation, new Map(merged));
}

export function pluginEntryUses(site: Site): RsbuildPlugins {
  const files = [...writeHelpers(site).values()];
  return [
    rspackPlugin('entry-uses', (compiler) =>
      compiler.hooks.thisCompilation.tap('calmjs', (compilation) =>
        compilation.hooks.seal.tap('calmjs', () => {
          // A site that imports neither helper is spared the walk through its modules.
          if (!files.some((file) => compilation.fileDependencies.has(file))) return;
          // By then each module has its chunks, and has not yet been merged with others.
          compilation.hooks.afterOptimizeModules.tap('calmjs', () =>
            gather(site, compilation, files),
          );
        }),
      ),
    ),
    runtimeModulePlugin('collect-names', ({ compilation, chunk }) => {
      const byEntry = usesByEntry(compilation);
      if (byEntry.size === 0) return '';
      const isUsed = [...chunk.groupsIterable].some(({ name = '' }) => byEntry.has(name));
      return isUsed ? collectNames() : '';
    }),
  ];
}
