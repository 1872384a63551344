// Under `dev`, a second compiler keeps the server's bundle in step with the sources.
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { Manifest } from '../output/manifest.js';
import {
  type LazyStylesheets,
  SERVER_KEY,
  type ServerBundle,
  type ServerCode,
  serverBundleOf,
  serverCodeOf,
} from '../output/server-files.js';
import { serverPlugins, writeIslandTable } from '../plugins/islands/server-bundle.js';
import { configPlugin } from '../plugins/plugin.js';
import { openCache } from '../rsbuild/cache.js';
import { createCompiler, setUpFailure } from '../rsbuild/compile.js';
import { errorFor, problemsOf } from '../rsbuild/problems.js';
import type { Site } from '../site/site.js';
import { type Outcome, POLL_MS, startCompiler, type WatchOptions } from './compiler.js';
import { writeServed } from './output-folder.js';
import { type WatchingCompiler, watch } from './watch.js';

/** A page that is being rendered may still load from an earlier bundle. */
const KEPT_BUNDLES = 4;

/** Gives a function that writes a bundle, and removes what only old ones have. */
function bundleWriter(folder: string): (bundle: ServerBundle) => void {
  const kept: string[][] = [];
  return ({ files }) => {
    for (const { name, content } of files) {
      const file = path.join(folder, name);
      // A source map is named after its script, which an edit to a comment may leave as it is.
      if (!existsSync(file) || (name.endsWith('.map') && !name.includes('/npm.')))
        writeServed(file, content);
    }
    kept.unshift(files.map(({ name }) => name).filter((name) => name.startsWith('.')));
    const dropped = kept.splice(KEPT_BUNDLES).flat();
    const wanted = new Set(kept.flat());
    for (const name of dropped)
      if (!wanted.has(name)) rmSync(path.join(folder, name), { force: true });
  };
}

/**
 * Starts the browser's compiler and the server's. `onServerCompiled` is given the manifest's line for
 * the bundle, and an error that only the server's compilation has.
 */
export async function startBothCompilers(
  site: Site,
  options: WatchOptions,
  onServerCompiled: (manifest: Manifest, error: unknown) => void,
): Promise<WatchingCompiler> {
  const writeOpenIslands = () =>
    writeIslandTable({ ...site, entries: site.entries.filter(options.isOpen) });
  const write = bundleWriter(options.folder);
  let pages: Outcome | undefined;
  let code: ServerCode | undefined;
  let serverError: unknown;

  /** The bundle names stylesheets of the browser's, so either compilation may change it. */
  async function publish(): Promise<void> {
    await Promise.all([browser.settled(), server.settled()]);
    const stylesheets: LazyStylesheets = pages?.lazyStylesheets ?? new Map();
    const bundle = code && serverBundleOf(code, stylesheets);
    if (bundle) write(bundle);
    const error = pages?.error ? undefined : serverError;
    onServerCompiled(bundle ? { [SERVER_KEY]: bundle.chunk } : {}, error);
  }
  let published = Promise.resolve();
  let isQueued = false;
  function publishSoon(): void {
    if (isQueued) return;
    isQueued = true;
    published = published
      .then(publish)
      .catch((error: unknown) => onServerCompiled({}, error))
      .finally(() => {
        isQueued = false;
      });
  }

  const serverSite = { ...site, isServer: true };
  const cache = openCache(serverSite, false);
  const polling = configPlugin('polling', {
    tools: { rspack: { watchOptions: options.polls ? { poll: POLL_MS } : {} } },
  });
  const compiler = await createCompiler(serverSite, [
    serverPlugins(serverSite, writeOpenIslands()),
    cache.plugin,
    polling,
  ]);
  compiler.hooks.shouldEmit.tap('calmjs', () => false);
  const browser = await startCompiler(site, {
    ...options,
    onCompiled(compiled) {
      pages = compiled;
      options.onCompiled(compiled);
      publishSoon();
    },
  });
  const server = watch(serverSite, compiler, cache, (compilation, failure) => {
    const errors = compilation ? problemsOf(serverSite, compilation).errors : [];
    serverError = errors.length > 0 ? errorFor(errors) : failure && setUpFailure(site, failure);
    if (compilation) code = serverCodeOf(site, compilation);
    publishSoon();
  });

  async function settled(): Promise<void> {
    await Promise.all([browser.settled(), server.settled()]);
    await published;
  }
  return {
    settled,
    lookups: () => ({ ...browser.lookups(), ...server.lookups() }),
    hasLostFolder: () => browser.hasLostFolder() || server.hasLostFolder(),
    async recompile(files = []) {
      const table = writeOpenIslands();
      await Promise.all([browser.recompile(files), server.recompile([...files, table])]);
      await published;
    },
    async close() {
      await settled();
      await Promise.all([browser.close(), server.close()]);
    },
  };
}
