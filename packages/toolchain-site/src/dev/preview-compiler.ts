import path from 'node:path';
import { promisify } from 'node:util';
import type { RsbuildConfig, RsbuildPlugin, Rspack } from '@rsbuild/core';
import { ASSET_FOLDER, configure } from '../engine/config.js';
import type { Job } from '../engine/job.js';
import { escapePath } from '../engine/router.js';
import { STYLESHEET } from '../engine/rules.js';
import { stateFolder, writeIfChanged } from '../state.js';
import { sheetsIn } from './style-previews.js';
import { watcherInfo } from './watcher.js';

/** What to compile, in the engine's paths. */
export interface Excerpt {
  readonly files: ReadonlySet<string>;
  /** The requests that a file's `export ... from` makes, for the files between these and what they use. */
  readonly reexports: ReadonlyMap<string, ReadonlySet<string>>;
}

export interface Compiled {
  /** A chunk with the scripts' modules. */
  readonly script: string | undefined;
  /** The CSS of the stylesheets' modules, by identifier. */
  readonly styles: ReadonlyMap<string, string>;
}

export interface PreviewCompiler {
  /** Undefined if the files have a fault. */
  compile(excerpt: Excerpt, changedSinceLast: Iterable<string>): Promise<Compiled | undefined>;
  close(): Promise<void>;
}

const CHUNK = 'preview';
/** Their content has no bearing on an importer's code, and Vue's loader keeps state for one compiler. */
const SKIPPED = [STYLESHEET, /\.(vue|svelte)$/i];
const SKIPPING_LOADER = "exports.pitch = () => '';\n";
/** It is told of changes. */
const NO_WATCHER = {
  watch: () => ({ close() {}, pause() {}, getInfo: () => watcherInfo(new Set(), new Set()) }),
};

export const fileOf = (module: Rspack.Module): string =>
  withoutQuery((module as Rspack.NormalModule).resource ?? '');
const withoutQuery = (resource: string): string =>
  resource.replace(/\?.*/s, '').replaceAll('\u200b#', '#');

function excerptConfig(job: Job, current: () => Excerpt): RsbuildConfig {
  const skipping = path.join(stateFolder(job.plan.root), 'skipping-loader.cjs');
  writeIfChanged(skipping, SKIPPING_LOADER);
  // An absolute one for a stylesheet would be left to the server.
  const requestFor = (file: string): string =>
    escapePath(job.layout.requestFor(job.layout.real(file), job.plan.root));
  function isFollowed(issuer: string, request: string): boolean {
    const { files, reexports } = current();
    return !issuer || files.has(issuer) || !!reexports.get(issuer)?.has(request);
  }
  return {
    output: { module: true },
    splitChunks: false,
    tools: {
      rspack(config, { rspack }) {
        config.entry = () => ({ files: [...current().files].map(requestFor) });
        config.externals = [
          ...[config.externals ?? []].flat(),
          async ({ contextInfo, request = '' }) =>
            isFollowed(withoutQuery(contextInfo?.issuer ?? ''), request)
              ? undefined
              : 'var undefined',
        ];
        config.module.rules?.push({
          enforce: 'post',
          test: SKIPPED,
          exclude: (file) => current().files.has(withoutQuery(file)),
          resourceQuery: /^$/,
          loader: skipping.replaceAll('#', '\u200b#'),
        });
        const test = (module: Rspack.Module): boolean => current().files.has(fileOf(module));
        config.optimization = {
          ...config.optimization,
          runtimeChunk: 'single',
          splitChunks: {
            cacheGroups: {
              default: false,
              defaultVendors: false,
              [CHUNK]: { name: CHUNK, type: /^javascript/, test, chunks: 'all', enforce: true },
            },
          },
        };
        config.devtool = false;
        // It would not hear of a change to a file that is out of the excerpt for a while.
        config.cache = false;
        config.plugins.push(
          new rspack.SourceMapDevToolPlugin({
            test: new RegExp(`${CHUNK}\\.js$`),
            columns: false,
            moduleFilenameTemplate: config.output.devtoolModuleFilenameTemplate,
            fallbackModuleFilenameTemplate: config.output.devtoolFallbackModuleFilenameTemplate,
          }),
        );
      },
    },
  };
}

/**
 * A second compiler with the site's rules. It reads a few files and what they import directly,
 * which is enough to give their modules the code that the whole site's compilation will.
 */
export async function startPreviewCompiler(
  job: Job,
  plugins: RsbuildPlugin[],
): Promise<PreviewCompiler> {
  let current: Excerpt = { files: new Set(), reexports: new Map() };
  const { rsbuild, close } = await configure(job, [excerptConfig(job, () => current)], plugins);
  const compiler = (await rsbuild.createCompiler()) as Rspack.Compiler;
  compiler.hooks.shouldEmit.tap('calmjs', () => false);
  compiler.watchFileSystem = NO_WATCHER;
  let finish: (result: Rspack.Compilation | undefined) => void;
  const next = () =>
    new Promise<Rspack.Compilation | undefined>((resolve) => {
      finish = resolve;
    });
  const warmedUp = next();
  const watching = compiler.watch({}, (_, stats) => finish(stats?.compilation));
  await warmedUp;
  return {
    async compile(excerpt, changed) {
      current = excerpt;
      const finished = next();
      watching.invalidateWithChangesAndRemovals(new Set(changed), new Set());
      const compilation = await finished;
      if (!compilation || compilation.errors.length > 0) return undefined;
      return {
        script: compilation.getAsset(`${ASSET_FOLDER}/${CHUNK}.js`)?.source.source().toString(),
        styles: new Map(
          sheetsIn(compilation).map(({ module, text }) => [module.identifier(), text()]),
        ),
      };
    },
    async close() {
      await promisify(watching.close).call(watching);
      await Promise.all([promisify(compiler.close).call(compiler), close()]);
    },
  };
}
