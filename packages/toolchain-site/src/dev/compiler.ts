import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import devClient from '#client/dev/client';
import announceSocket from '#client/runtime/dev-socket';
import { type Manifest, manifestOf } from '../output/manifest.js';
import { type LazyStylesheets, lazyStylesheetsOf } from '../output/server-files.js';
import { publishedNames } from '../plugins/assets/public-files.js';
import { lazyGroupsOf, styleChunksOf } from '../plugins/css/order.js';
import { DEV_CLIENT, DEV_RUNTIME } from '../plugins/files/chunks.js';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';
import { configPlugin } from '../plugins/plugin.js';
import { pluginCssUpdates } from '../plugins/rspack/css-loading.js';
import { runtimeModulePlugin } from '../plugins/rspack/runtime-module.js';
import { classicScriptsOf } from '../plugins/scripts/classic-scripts.js';
import { openCache } from '../rsbuild/cache.js';
import { createCompiler, setUpFailure } from '../rsbuild/compile.js';
import { pagePlugins } from '../rsbuild/config.js';
import { errorFor, problemsOf } from '../rsbuild/problems.js';
import { stateOf } from '../site/compilation-state.js';
import type { Entry } from '../site/entries.js';
import type { Search, Site } from '../site/site.js';
import { digest, generatedFile } from '../state.js';
import { servedFileSystem } from './output-folder.js';
import { type WatchingCompiler, watch } from './watch.js';

export const POLL_MS = 300;

/** The outcome of one compilation. */
export interface Outcome {
  readonly hash: string;
  /** Its code is that of the compilation before, as when a file was saved unchanged. */
  readonly repeats?: boolean;
  /** Its files are named from the folder that they were written to. */
  readonly manifest: Manifest;
  readonly error: unknown;
  readonly warnings: readonly string[];
  /** No hot update can bring an open page to this. */
  readonly needsReload: boolean;
  readonly searches: readonly Search[];
  /** Only a site with `ssr` has these. */
  readonly lazyStylesheets?: LazyStylesheets;
}

export interface WatchOptions {
  readonly folder: string;
  readonly socketUrl: string;
  /** Whether it polls for edits, since a mounted folder may send no events. */
  readonly polls: boolean;
  /** Only an open entry is compiled. */
  isOpen(entry: Entry): boolean;
  onCompiled(outcome: Outcome): void;
}

function pluginHotUpdates(site: Site, { folder, polls, isOpen }: WatchOptions): RsbuildPlugin {
  const client = generatedFile(site.root, 'client.mjs', devClient);
  return configPlugin('hot', {
    source: { preEntry: client, entry: { [DEV_CLIENT]: client } },
    output: { distPath: { root: folder } },
    dev: { hmr: true, lazyCompilation: false },
    tools: {
      rspack(config) {
        const all = Object.entries(config.entry ?? {});
        config.entry = () => {
          const closed = new Set(
            site.entries.flatMap((entry) => (isOpen(entry) ? [] : entry.chunkName)),
          );
          return Object.fromEntries(all.filter(([name]) => !closed.has(name)));
        };
        config.output.hotUpdateChunkFilename = `${ASSET_FOLDER}/[id].[fullhash].hot-update.js`;
        config.output.hotUpdateMainFilename = `${ASSET_FOLDER}/[runtime].[fullhash].hot-update.json.js`;
        config.output.compareBeforeEmit = false;
        config.watchOptions = { ...config.watchOptions, ...(polls && { poll: POLL_MS }) };
      },
    },
  });
}

/** A worker takes no hot update, and its page would not notice that it has changed. */
function hasChangedWorker({ chunks, chunkGraph, compiler }: Rspack.Compilation): boolean {
  return [...chunks]
    .filter((chunk) => [...chunk.runtime].some((name) => name !== DEV_RUNTIME))
    .flatMap((chunk) => chunkGraph.getChunkModules(chunk))
    .some((module) => compiler.modifiedFiles?.has(module.nameForCondition() ?? ''));
}

/** A hot update drops an entry whose file is gone, and does not run it when it is back. */
const lacksEntry = ({ entries, moduleGraph }: Rspack.Compilation): boolean =>
  [...entries.values()].some(({ dependencies }) =>
    dependencies.some((dependency) => !moduleGraph.getModule(dependency)),
  );

/**
 * What a page's HTML or runtime has written into it: the files of each entry and lazy import, and the
 * address of each public file. A hot update cannot change these.
 */
function layoutOf(site: Site, compilation: Rspack.Compilation): Map<unknown, string> {
  const layout = new Map<unknown, string>();
  const entries = [...compilation.entrypoints.values()];
  for (const group of [...entries, ...lazyGroupsOf(entries)]) {
    const ids = [...styleChunksOf(compilation, group), ...group.chunks].map(({ id }) => id);
    layout.set(group.chunks.at(-1)?.id, [ids, classicScriptsOf(compilation, group)].join());
  }
  for (const [name, file] of publishedNames(site, compilation)) layout.set(`public:${name}`, file);
  return layout;
}

/** The runtime is left out, since it holds the compilation's hash. */
function codeDigestOf({ chunks }: Rspack.Compilation): string {
  const withModules = [...chunks].filter(({ name }) => name !== DEV_RUNTIME);
  return digest(withModules.map(({ hash }) => hash).sort());
}

export async function startCompiler(site: Site, options: WatchOptions): Promise<WatchingCompiler> {
  const cache = openCache(site, false);
  // The address is not in the client's code, since the cache keeps that from one server to the next.
  const socket = runtimeModulePlugin('socket', ({ chunk }) =>
    chunk.name === DEV_RUNTIME ? announceSocket(options.socketUrl) : '',
  );
  const plugins = [
    pagePlugins(site),
    cache.plugin,
    pluginHotUpdates(site, options),
    pluginCssUpdates(DEV_RUNTIME),
    socket,
  ];
  const compiler = await createCompiler(site, plugins);
  compiler.outputFileSystem = servedFileSystem;
  let layout = new Map<unknown, string>();
  let isEntryMissing = false;
  let code = '';

  function outcomeOf(compilation: Rspack.Compilation): Outcome {
    const { errors, warnings } = problemsOf(site, compilation);
    const before = layout;
    if (errors.length === 0) layout = layoutOf(site, compilation);
    const hasMoved = [...layout].some(([key, chunks]) => (before.get(key) ?? chunks) !== chunks);
    const wasEntryMissing = isEntryMissing;
    isEntryMissing = errors.length > 0 && lacksEntry(compilation);
    const codeBefore = code;
    code = codeDigestOf(compilation);
    const compiled = new Set(compilation.entrypoints.keys());
    const entries = site.entries.filter(({ chunkName }) => compiled.has(chunkName));
    return {
      hash: compilation.hash ?? '',
      repeats: code === codeBefore,
      manifest: manifestOf({ ...site, entries }, compilation),
      error: errors.length > 0 ? errorFor(errors) : undefined,
      warnings,
      needsReload:
        hasMoved || (wasEntryMissing && !isEntryMissing) || hasChangedWorker(compilation),
      searches: stateOf(site, compiler).searches,
      ...(site.hasServerIslands && { lazyStylesheets: lazyStylesheetsOf(compilation) }),
    };
  }

  return watch(site, compiler, cache, (compilation, error) => {
    const failed = { hash: '', manifest: {}, warnings: [], needsReload: false, searches: [] };
    options.onCompiled(
      compilation ? outcomeOf(compilation) : { ...failed, error: setUpFailure(site, error) },
    );
  });
}
