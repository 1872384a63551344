import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { RsbuildConfig, RsbuildPlugin, Rspack } from '@rsbuild/core';
import { openCache } from '../engine/cache.js';
import { setUpFailure } from '../engine/compile.js';
import { ASSET_FOLDER, configure } from '../engine/config.js';
import type { Job } from '../engine/job.js';
import type { Problem } from '../engine/loader.js';
import { Names } from '../engine/names.js';
import { problemsOf } from '../engine/problems.js';
import { OWN_QUERIES, SVELTE_MODULE } from '../engine/rules.js';
import { takeSnapshot } from '../freshness/snapshot.js';
import { scriptOf, stylesheetsOf } from '../output/manifest.js';
import { findUnusual, type Unusual } from '../plan/scan.js';
import { DEV_RUNTIME, siteConfig } from '../site-toolchain.js';
import { pageScripts } from './page-script.js';
import { canPreview, Previews } from './previews.js';
import { steadyWatcher } from './watcher.js';

/** The addresses that a page loads for an entry. */
export type Tags = { readonly styles: readonly string[]; readonly scripts: readonly string[] };

/** The engine, compiling one plan of a site again and again. */
export interface LiveSite {
  /** Waits for the compilation that is under way. */
  tags(prefix: string): Promise<Record<string, Tags>>;
  serve(request: IncomingMessage, response: ServerResponse, otherwise: () => void): void;
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): boolean;
  recompile(): Promise<void>;
  reloadPages(): void;
  readonly hasErrors: boolean;
  close(): Promise<void>;
}

export interface LiveEvents {
  compiled(errors: readonly Problem[], warnings: readonly string[]): void;
  /** A file now needs other rules than the engine was set up with. */
  outgrown(): void;
}

const reactRefresh: RsbuildPlugin = {
  name: 'calmjs:react-refresh',
  setup(api) {
    api.modifyRsbuildConfig((config, { mergeRsbuildConfig }) =>
      mergeRsbuildConfig(config, {
        tools: { swc: { jsc: { transform: { react: { refresh: true } } } } },
      }),
    );
    api.modifyRspackConfig(async (config) => {
      // calmjs.config.mjs may have brought its own.
      if (api.isPluginExists('rsbuild:react')) return;
      const { ReactRefreshRspackPlugin } = await import('@rspack/plugin-react-refresh');
      config.plugins.push(
        new ReactRefreshRspackPlugin({
          exclude: [/[\\/]node_modules[\\/](?!.*\.(tsx?|jsx)$)/, SVELTE_MODULE],
          resourceQuery: { not: OWN_QUERIES },
        }),
      );
    });
  },
};

function devConfig({ port, token }: { port: number; token: string }): RsbuildConfig {
  return {
    server: {
      middlewareMode: true,
      port,
      host: '127.0.0.1',
      base: '/',
      cors: false,
      compress: false,
      htmlFallback: false,
      printUrls: false,
    },
    dev: {
      assetPrefix: 'auto',
      // It would have the page ask its own server to compile.
      lazyCompilation: false,
      browserLogs: false,
      client: {
        protocol: 'ws',
        host: '127.0.0.1',
        port,
        path: `/${token}/updates`,
        logLevel: 'warn',
      },
    },
    tools: {
      rspack: {
        output: {
          hotUpdateChunkFilename: `${ASSET_FOLDER}/[id].[fullhash].hot-update.mjs`,
          hotUpdateMainFilename: `${ASSET_FOLDER}/[runtime].[fullhash].hot-update.json.mjs`,
        },
      },
    },
  };
}

/** A worker takes no hot update, and its page would not notice that it has changed. */
function isInWorker(
  { chunks, chunkGraph }: Rspack.Compilation,
  edited: ReadonlySet<string> = new Set(),
): boolean {
  return [...chunks]
    .filter((chunk) => [...chunk.runtime].some((name) => name !== DEV_RUNTIME))
    .some((chunk) =>
      chunkGraph
        .getChunkModules(chunk)
        .some((module) => edited.has(module.nameForCondition() ?? '')),
    );
}

function tagsOf(job: Job, compilation: Rspack.Compilation, prefix: string): Record<string, Tags> {
  const tags = job.entries.flatMap(({ name, chunkName }): [string, Tags][] => {
    const group = compilation.entrypoints.get(chunkName);
    if (!group) return [];
    const styles = stylesheetsOf(compilation, group).map((file) => prefix + file);
    // A stylesheet's script is what updates it.
    return [[name, { styles, scripts: [prefix + scriptOf(group.getEntrypointChunk())] }]];
  });
  return Object.fromEntries(tags);
}

export async function startLiveSite(
  job: Job,
  address: { port: number; token: string },
  events: LiveEvents,
): Promise<LiveSite> {
  const cache = openCache(job, false);
  let [hasErrors, read] = [false, new Set<string>()];
  let lastTags: string | undefined;
  let watched: Rspack.Compiler | undefined;

  const reloadPages = (): void => server.sockWrite('full-reload');

  function follow(compiler: Rspack.Compiler): void {
    watched = compiler;
    compiler.watchFileSystem = steadyWatcher();
    compiler.hooks.watchRun.tap('calmjs', ({ modifiedFiles }) => {
      job.names = new Names(job.plan, job.build);
      job.searches.length = 0;
      router.forget();
      const edited = [...(modifiedFiles ?? [])].map((file) => job.layout.real(file));
      const own = edited.filter((file) => job.files.includes(file));
      const now = findUnusual(own);
      const differs = (kind: keyof Unusual): boolean =>
        own.some((file) => now[kind].includes(file) !== job.unusual[kind].includes(file));
      if ((Object.keys(now) as (keyof Unusual)[]).some(differs)) events.outgrown();
    });
    compiler.hooks.afterCompile.tap('calmjs', (compilation) => {
      if (compilation.compiler !== compiler) return;
      const { errors, warnings } = problemsOf(job, router, compilation);
      // The page shows what the compilation has, and should say what the terminal says.
      const shown = errors.map(({ message, hint }) =>
        Object.assign(new Error([message, hint].filter(Boolean).join('\n')), { stack: '' }),
      );
      compilation.errors = shown;
      compilation.warnings = [];
      hasErrors = errors.length > 0;
      if (read.size === 0)
        read = new Set([...compilation.fileDependencies].map((file) => job.layout.real(file)));
      events.compiled(errors, warnings);
    });
    compiler.hooks.done.tap('calmjs', ({ compilation }) => {
      if (hasErrors) return;
      // A hot update renews the stylesheets that a page has, but cannot put others in their order.
      const before = lastTags;
      lastTags = JSON.stringify(tagsOf(job, compilation, ''));
      if ((before && before !== lastTags) || isInWorker(compilation, compiler.modifiedFiles))
        reloadPages();
    });
  }

  const usesReact = job.plan.dependencies.required.has('react');
  const plugins = usesReact ? [reactRefresh] : [];
  const send = (event: string, data: object): void => server.sockWrite('custom', { event, data });
  const previews = canPreview(job) ? new Previews(job, plugins, send) : undefined;
  const configs = [
    siteConfig(job),
    cache.config,
    devConfig(address),
    { tools: { rspack: { plugins: [follow, previews] } } },
    pageScripts({ hasPreviews: !!previews, usesReact }),
  ];
  const { rsbuild, router, close } = await configure(job, configs, plugins);
  const server = await rsbuild
    .createDevServer({ getPortSilently: true })
    .catch(async (error: unknown) => {
      await close();
      throw setUpFailure(job, error);
    });
  // It never listens: the one server that does hands on the upgrades that it accepts.
  const sockets = createServer();
  server.connectWebSocket({ server: sockets });
  const [environment] = Object.values(server.environments);

  return {
    get hasErrors() {
      return hasErrors;
    },
    async tags(prefix) {
      const compilation = (await environment?.getStats())?.compilation;
      return compilation ? tagsOf(job, compilation, prefix) : {};
    },
    serve(request, response, otherwise) {
      const file = previews?.fileAt(request.url);
      if (!file) server.middlewares(request, response, otherwise);
      else
        response.writeHead(200, { 'content-type': `${file.type}; charset=utf-8` }).end(file.text);
    },
    upgrade: (request, socket, head) => sockets.emit('upgrade', request, socket, head),
    recompile: () =>
      new Promise((resolve) => {
        const sheets = new Set(job.scanned.sheets);
        if (watched?.watching)
          watched.watching.invalidateWithChangesAndRemovals(sheets, new Set(), () => resolve());
        else resolve();
      }),
    reloadPages,
    async close() {
      await Promise.all([server.close(), close()]);
      await previews?.close();
      cache.keep(takeSnapshot(read));
    },
  };
}
