import path from 'node:path';
import { promisify } from 'node:util';
import type { Graph } from '@calmjs/core';
import { stageFile } from '@calmjs/core/internal/build';
import { isFile, readTextSilently } from '@calmjs/core/internal/files';
import { narrowSearch } from '@calmjs/core/internal/registry';
import { CONDITIONS, isRelative, RESOLVE_OPTIONS } from '@calmjs/core/internal/resolve';
import { applyEdits, mayUseExportsAsThis, USE_EXPORTS_WHOLE } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import type {
  Compilation,
  Configuration,
  ExternalItemFunctionData,
  javascript,
  RuleSetRule,
  Stats,
} from 'webpack';
import type { Engine } from './engine.js';
import { NODE_MODULES } from './stand-ins.js';

export const OUTPUT_NAME = 'artifact.js';

/** Stands for the importer of a `require.context`'s files, in their folder. */
export const CONTEXT_ISSUER = '[context]';

/** A compiler is reused for as long as these stay the same. */
export interface CompilerSettings {
  readonly entry: string;
  readonly buildDir: string;
  readonly workingDir: string;
  readonly library: string;
  readonly format: 'umd' | 'esm';
  readonly sourceMap: boolean;
  readonly treeShake: boolean;
  /** webpack checks its cache by itself. Rspack has to be told what was modified. */
  readonly reuse: 'never' | 'cached' | 'told';
  /** Names for loaders that resolve on their own, as css-loader does for `@import` and `url()`. */
  readonly alias: Readonly<Record<string, string>>;
}

export type Route = (
  request: string,
  issuer: string,
  category: string | undefined,
) => string | undefined;

export interface WebpackResult {
  readonly stats: Stats;
  readonly assets: ReadonlyMap<string, string>;
}

// webpack would write the source's own file: URL into the artifact.
const PAGE_URL = "(typeof document === 'object' ? document.baseURI : '')";

/** A stylesheet's `url(/static/a.png)` is the server's to answer. */
async function serverUrl({
  request = '',
  dependencyType,
}: ExternalItemFunctionData): Promise<string | undefined> {
  return dependencyType === 'url' && request.startsWith('/') && !isFile(request)
    ? `asset ${request}`
    : undefined;
}

/** webpack maps whole statements. Stack traces, coverage and transpiled sources need each word. */
function wordMapRule(buildDir: string): RuleSetRule {
  const code = `module.exports = function (code) {
  this.callback(null, code, this.getOptions().mapOf(code, this.resourcePath));
};
`;
  const mapOf = (text: string, file: string): unknown =>
    JSON.parse(applyEdits(new MagicString(text), { code: text, map: '' }, file, true).map);
  return {
    test: /\.[cm]?js$/,
    exclude: NODE_MODULES,
    dependency: { not: ['url'] },
    use: [{ loader: stageFile(buildDir, '__calmjs__/word-map.cjs', code), options: { mapOf } }],
  };
}

/** Keeps the exports of CommonJS that are used through `this`, which Rspack would drop. */
function wholeExportsRule(buildDir: string): RuleSetRule {
  const code = `module.exports = function (code, map) {
  this.callback(null, code + ${JSON.stringify(USE_EXPORTS_WHOLE)}, map);
};
`;
  const include = (file: string): boolean =>
    isFile(file) && mayUseExportsAsThis(readTextSilently(file));
  return {
    test: /\.c?js$/,
    dependency: { not: ['url'] },
    rules: [{ include, loader: stageFile(buildDir, '__calmjs__/whole-exports.cjs', code) }],
  };
}

function configure(engine: Engine, settings: CompilerSettings): Configuration {
  const { buildDir, workingDir, library, sourceMap, treeShake, reuse, alias } = settings;
  const isRspack = 'rspack' in engine;
  const isEsm = settings.format === 'esm';
  const cache = reuse !== 'never';
  const sourceName = ({ absoluteResourcePath }: { absoluteResourcePath: string }) =>
    absoluteResourcePath;
  return {
    // Rspack is incremental only in this mode. The defaults that come with it are overridden below.
    mode: reuse === 'told' ? 'development' : 'none',
    context: buildDir,
    entry: settings.entry,
    target: ['web', 'es2020'],
    amd: {},
    devtool: sourceMap && 'hidden-source-map',
    cache,
    ...(cache && { snapshot: { managedPaths: [], immutablePaths: [] } }),
    node: { global: true, __filename: 'mock', __dirname: 'mock' },
    performance: false,
    // A callback for every import is costly in Rspack, and only stylesheets need this one.
    externals: Object.keys(alias).length > 0 ? [serverUrl] : [],
    experiments: { css: false, ...(isEsm && !isRspack && { outputModule: true }) },
    output: {
      path: path.join(buildDir, '__calmjs__'),
      filename: OUTPUT_NAME,
      publicPath: '',
      uniqueName: 'calmjs',
      asyncChunks: false,
      pathinfo: false,
      globalObject: "typeof self === 'object' ? self : globalThis",
      ...(isEsm && { module: true, chunkLoading: false, chunkFormat: 'module' }),
      library: isEsm ? { type: 'module' } : { name: library, type: 'umd', umdNamedDefine: true },
      devtoolModuleFilenameTemplate: sourceName,
      devtoolFallbackModuleFilenameTemplate: sourceName,
    },
    resolve: {
      ...RESOLVE_OPTIONS,
      conditionNames: [...CONDITIONS, '...'],
      modules: ['node_modules', path.join(workingDir, 'node_modules')],
      alias,
    },
    module: {
      ...(cache && { unsafeCache: false }),
      parser: {
        javascript: {
          dynamicImportMode: 'eager',
          worker: false,
          requireJs: true,
          exportsPresence: 'warn',
          ...(!isRspack && { anonymousDefaultExportName: !treeShake }),
          ...(isEsm && { importMeta: false }),
        },
        json: { exportsDepth: Number.MAX_SAFE_INTEGER },
      },
      rules: [
        { test: /\.[cm]?js$/, type: 'javascript/auto', resolve: { fullySpecified: false } },
        // These import CommonJS as Node.js does. A file that this does not fit gets a stand-in.
        { test: /\.mjs$/, type: 'javascript/esm' },
        {
          test: /\.js$/,
          include: NODE_MODULES,
          exclude: path.join(buildDir, '__calmjs__'),
          descriptionData: { type: 'module' },
          type: 'javascript/esm',
        },
        // A package.json that happens to lie above site-packages does not speak for its files.
        { exclude: NODE_MODULES, sideEffects: true },
        { dependency: 'url', type: 'asset/inline' },
        isRspack && treeShake && wholeExportsRule(buildDir),
        sourceMap && wordMapRule(buildDir),
      ],
    },
    // Natural ids follow the import order alone; the other kinds hash or spell out paths.
    optimization: {
      moduleIds: 'natural',
      chunkIds: 'natural',
      nodeEnv: 'production',
      sideEffects: treeShake,
      usedExports: treeShake,
      innerGraph: treeShake,
      concatenateModules: treeShake,
      mangleExports: treeShake,
    },
    plugins: [
      new engine.DefinePlugin({
        // Rspack supplies it to CommonJS alone.
        ...(isRspack && { global: 'globalThis' }),
        ...(!isEsm && { 'import.meta.url': PAGE_URL, 'import.meta': `({ url: ${PAGE_URL} })` }),
      }),
    ],
  };
}

/** webpack would take `require.context('./a').keys()` for `require('./a').keys()`. */
function spareContextCalls(factory: Compilation['params']['normalModuleFactory']): void {
  const first = { name: 'calmjs', stage: -1 };
  // With false, the parser skips the other taps and goes on into the expression.
  const spare = (_: unknown, members: string[]) => (members[0] === 'context' ? false : undefined);
  for (const type of ['javascript/auto', 'javascript/dynamic'] as const) {
    factory.hooks.parser.for(type).tap('calmjs', ({ hooks }: javascript.JavascriptParser) => {
      hooks.memberChainOfCallMemberChain.for('require').tap(first, spare);
      hooks.callMemberChainOfCallMemberChain.for('require').tap(first, spare);
    });
  }
}

/** The second argument is Rspack's alone. */
type Run = (
  callback: (error: Error | null, stats?: Stats) => void,
  changes: { modifiedFiles: ReadonlySet<string> | undefined },
) => void;

export interface Compiler {
  compile(route: Route, modifiedFiles?: ReadonlySet<string>): Promise<WebpackResult>;
  close(): Promise<void>;
}

export function createCompiler(engine: Engine, settings: CompilerSettings, graph: Graph): Compiler {
  const compiler = engine(configure(engine, settings));
  let route: Route | undefined;
  let assets = new Map<string, string>();
  compiler.hooks.normalModuleFactory.tap('calmjs', (factory) => {
    factory.hooks.beforeResolve.tap('calmjs', (data) => {
      const { request, context, contextInfo, dependencyType } = data;
      const issuer =
        contextInfo.issuer || (isRelative(request) ? path.join(context, CONTEXT_ISSUER) : '');
      data.request = route?.(request, issuer, dependencyType) ?? request;
    });
    if (!('rspack' in engine)) spareContextCalls(factory);
  });
  compiler.hooks.contextModuleFactory.tap('calmjs', (factory) => {
    factory.hooks.afterResolve.tap('calmjs', (search) => {
      if (!search || !(search.regExp instanceof RegExp)) return search;
      for (const folder of [search.resource || []].flat())
        search.regExp = narrowSearch(graph, folder, search.regExp);
      return search;
    });
  });
  // Publishing is the caller's step, so the assets are taken here and never written.
  compiler.hooks.shouldEmit.tap('calmjs', (compilation) => {
    assets = new Map(
      compilation.getAssets().map(({ name, source }) => [name, source.source().toString()]),
    );
    return false;
  });
  return {
    async compile(next, modifiedFiles) {
      route = next;
      assets = new Map();
      compiler.purgeInputFileSystem();
      const run: Run = compiler.run.bind(compiler);
      const stats = await new Promise<Stats | undefined>((resolve, reject) =>
        run((error, result) => (error ? reject(error) : resolve(result)), { modifiedFiles }),
      );
      if (!stats) throw new Error('the compiler finished without a result');
      return { stats, assets };
    },
    close: promisify(compiler.close.bind(compiler)),
  };
}
