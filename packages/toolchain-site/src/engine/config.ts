import { createRequire } from 'node:module';
import path from 'node:path';
import { realPath } from '@calmjs/core/internal/files';
import { RESOLVE_OPTIONS } from '@calmjs/core/internal/resolve';
import { jsxPackageAmong } from '@calmjs/parse/internal';
import type { RsbuildConfig, RsbuildInstance, RsbuildPlugin, Rspack } from '@rsbuild/core';
import { loadRsbuild } from '../install/rsbuild.js';
import { stateFolder } from '../state.js';
import { SassRunner } from '../styles/sass.js';
import type { Job } from './job.js';
import { decodeManifests } from './manifest-decoding.js';
import { assetName, mapName } from './output-names.js';
import { escapePath, Router } from './router.js';
import { rulesPlugin } from './rules.js';
import { nativeImports } from './runtime.js';
import { vuePlugin } from './vue.js';

export const ASSET_FOLDER = 'assets';
const USUAL_BROWSERS = ['chrome >= 107', 'edge >= 107', 'firefox >= 104', 'safari >= 16'];

function defaults(job: Job): RsbuildConfig {
  const { plan, build } = job;
  const { browserslist, compilerOptions, tsconfig } = plan.settings;
  const importSource =
    compilerOptions.jsxImportSource ?? jsxPackageAmong(plan.dependencies.required);
  const isDev = plan.mode === 'development';
  const hasMaps = build.sourceMap || isDev;
  return {
    source: {
      ...(tsconfig && { tsconfigPath: tsconfig }),
      ...(compilerOptions.experimentalDecorators && { decorators: { version: 'legacy' } }),
      // npm's code is written for today's browsers, and is lowered only for a project that names its own.
      include: browserslist && !isDev ? [{ not: /[\\/]core-js[\\/]/ }] : [],
    },
    output: {
      overrideBrowserslist: browserslist ?? USUAL_BROWSERS,
      dataUriLimit: 0,
      // A second pass doubles the time, for a third of a percent.
      minify: { jsOptions: { minimizerOptions: { compress: { passes: 1 } } } },
      // THIRD-PARTY-LICENSES.txt has them.
      legalComments: 'none',
      sourceMap: hasMaps && { js: isDev ? 'cheap-module-source-map' : 'source-map', css: true },
    },
    resolve: { extensions: RESOLVE_OPTIONS.extensions, mainFields: RESOLVE_OPTIONS.mainFields },
    css: { modules: { namedExports: false, exportsConvention: 'camel-case' } },
    tools: {
      // One from above the project would be an input that nothing watches.
      ...(!plan.settings.postcssFolder && {
        postcss: (options) => ({ ...options, postcssOptions: { plugins: [] } }),
      }),
      swc: {
        // Inlining a plain enum's members breaks the look-up of a name by its number.
        collectTypeScriptInfo: { exportedEnum: 'const-only' },
        jsc: {
          // The engine adds the `syntax` that the type asks for.
          parser: { explicitResourceManagement: true } as Rspack.SwcLoaderEsParserConfig,
          transform: {
            react: importSource
              ? { runtime: 'automatic', importSource: String(importSource), development: isDev }
              : {},
            ...(compilerOptions.useDefineForClassFields === false && {
              useDefineForClassFields: false,
            }),
          },
        },
      },
      rspack: {
        amd: {},
        // Left to itself, the engine writes this machine's paths for these.
        module: {
          parser: {
            javascript: {
              importMeta: { url: false, dirname: false, filename: false },
              dynamicUrl: false,
            },
          },
        },
        resolve: {
          extensionAlias: RESOLVE_OPTIONS.extensionAlias,
          aliasFields: RESOLVE_OPTIONS.aliasFields,
          modules: ['node_modules', path.join(plan.npmDir, 'node_modules')],
        },
        resolveLoader: { modules: [path.join(plan.npmDir, 'node_modules'), 'node_modules'] },
      },
    },
  };
}

/** What calmjs.config.mjs cannot change, since the manifest and the tags depend on it. */
function essentials(job: Job, router: Router, helpers: string): RsbuildConfig {
  const { plan, layout, entries } = job;
  const entry = entries.map(({ chunkName, file }) => [
    chunkName,
    escapePath(layout.requestFor(file, plan.root)),
  ]);
  const hashed = plan.mode === 'production' ? '.[contenthash:10]' : '';
  const kinds = [
    'js',
    'jsAsync',
    'css',
    'cssAsync',
    'svg',
    'font',
    'wasm',
    'image',
    'media',
    'assets',
  ];
  const assets = {
    svg: assetName,
    font: assetName,
    image: assetName,
    media: assetName,
    assets: assetName,
  };
  return {
    mode: plan.mode,
    // The engine looks for the PostCSS configuration from here upwards, and a plugin's paths start here.
    root:
      plan.settings.postcssFolder ??
      (Object.keys(plan.settings.custom).length > 0
        ? plan.root
        : path.join(stateFolder(plan.root), 'packages')),
    logLevel: 'silent',
    source: { entry: Object.fromEntries(entry) },
    output: {
      target: 'web',
      assetPrefix: 'auto',
      cleanDistPath: false,
      distPath: {
        root: path.join(stateFolder(plan.root), 'unwritten'),
        ...Object.fromEntries(kinds.map((kind) => [kind, ASSET_FOLDER])),
      },
      filename: {
        js: `[name]${hashed}.js`,
        css: `[name]${hashed}.css`,
        wasm: '[contenthash:10].module.wasm',
        ...assets,
      },
    },
    resolve: { alias: { '@swc/helpers': layout.place(helpers) } },
    performance: { printFileSize: false },
    server: { publicDir: false },
    tools: {
      htmlPlugin: false,
      bundlerChain(chain, { rspack }) {
        chain.context(plan.root).target(['web', 'es2022']);
        // Or the engine would see through the links that make its paths the same everywhere.
        chain.resolve.symlinks(false);
        // A package of which only a constant is left would be missing from the licences.
        chain.optimization.set('inlineExports', false);
        // An @import that the server answers has to stay at the top of the joined stylesheet.
        chain
          .plugin('server-imports')
          .use(rspack.ExternalsPlugin, ['css-import', /^\/[^!]*\.css([?#]|$)/]);
        chain.output
          .uniqueName('calmjs')
          .devtoolModuleFilenameTemplate((info) => mapName(job, info))
          .devtoolFallbackModuleFilenameTemplate(
            (info: Parameters<typeof mapName>[1]) => `${mapName(job, info)}?more`,
          );
      },
      rspack: { plugins: [router, nativeImports, decodeManifests(job)] },
    },
  };
}

export interface Configured {
  readonly rsbuild: RsbuildInstance;
  readonly router: Router;
  close(): Promise<void>;
}

/** `own` is what a site, a dev server or a bundle sets beyond what they have in common. */
export async function configure(
  job: Job,
  own: readonly RsbuildConfig[],
  plugins: RsbuildPlugin[] = [],
): Promise<Configured> {
  const { plan } = job;
  // PostCSS plugins and Vue's loader go by it.
  process.env.NODE_ENV = plan.mode;
  const { engine, folder } = await loadRsbuild(plan.root);
  const helpers = path.dirname(
    realPath(createRequire(path.join(folder, 'index.js')).resolve('@swc/helpers/package.json')),
  );
  const router = new Router(job);
  const sass = new SassRunner();
  const vue = plan.dependencies.required.has('vue') ? [vuePlugin(job)] : [];
  const config = engine.mergeRsbuildConfig<RsbuildConfig>(
    defaults(job),
    { plugins: [...vue, rulesPlugin(job, sass), ...plugins] },
    plan.settings.custom,
    essentials(job, router, helpers),
    ...own,
  );
  const rsbuild = await engine.createRsbuild({ cwd: plan.root, callerName: 'calmjs', config });
  return { rsbuild, router, close: () => sass.close() };
}
