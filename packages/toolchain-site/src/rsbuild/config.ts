import { createRequire } from 'node:module';
import path from 'node:path';
import { realPath } from '@calmjs/core/internal/files';
import { nodeModulesAbove, RESOLVE_OPTIONS } from '@calmjs/core/internal/resolve';
import { raiseNativeStack } from '@calmjs/parse/internal/native-stack';
import type { RsbuildConfig, RsbuildInstance, RsbuildPlugins, Rspack } from '@rsbuild/core';
import { loadRsbuild } from '../install/index.js';
import { plainVueComponents, vueTemplates } from '../languages/vue-templates.js';
import { pluginLargeAssets } from '../plugins/assets/large-assets.js';
import { pluginPublicFiles } from '../plugins/assets/public-files.js';
import { pluginWasm, wasmAddresses } from '../plugins/assets/wasm.js';
import { browsersOf } from '../plugins/browsers.js';
import { pluginInlineCss } from '../plugins/css/inline.js';
import { pluginCssOrder } from '../plugins/css/order.js';
import { pluginPostcssConfig } from '../plugins/css/postcss-config.js';
import { pluginPostcssImport } from '../plugins/css/postcss-import.js';
import { pluginCss } from '../plugins/css/stylesheets.js';
import { pluginChunks } from '../plugins/files/chunks.js';
import { pluginLoaderPaths } from '../plugins/files/loader-paths.js';
import { pluginOutputNames } from '../plugins/files/output-names.js';
import { emptyImports } from '../plugins/imports/empty-imports.js';
import { pluginPatternReach } from '../plugins/imports/pattern-reach.js';
import { escapePath, pluginResolve } from '../plugins/imports/resolve.js';
import { pluginUnknownTypes } from '../plugins/imports/unknown-types.js';
import { pluginIslands } from '../plugins/islands/islands.js';
import { siteContext } from '../plugins/loader.js';
import { pluginEntryUses } from '../plugins/names/entry-uses.js';
import { pluginNameHelpers } from '../plugins/names/helpers.js';
import { namesAndMessages } from '../plugins/names/note-uses.js';
import { pluginChunkQueue } from '../plugins/rspack/chunk-queue.js';
import { pluginManifestDecoding } from '../plugins/rspack/manifest-decoding.js';
import { pluginNpmDynamicImports } from '../plugins/rspack/npm-dynamic-imports.js';
import { pluginPackagePatches } from '../plugins/rspack/package-patches.js';
import { pluginSharedModules } from '../plugins/rspack/shared-modules.js';
import { pluginWholeExports } from '../plugins/rspack/whole-exports.js';
import { pluginWorkers } from '../plugins/rspack/worker-addresses.js';
import { pluginClassicScripts } from '../plugins/scripts/classic-scripts.js';
import { decoratedClasses } from '../plugins/scripts/decorators.js';
import { computedNames } from '../plugins/scripts/dynamic-imports.js';
import { lostGlobalsWarning } from '../plugins/scripts/globals.js';
import { pluginJQuery } from '../plugins/scripts/jquery.js';
import { jsxOfOtherLibrary, jsxPragma, jsxWithoutLibrary } from '../plugins/scripts/jsx.js';
import { pluginLowering } from '../plugins/scripts/lowering.js';
import { topLevelAwait } from '../plugins/scripts/module-kind.js';
import { publicPathAssignments } from '../plugins/scripts/public-path.js';
import { pluginScripts } from '../plugins/scripts/run-passes.js';
import { styledComponentIds } from '../plugins/scripts/styled-components.js';
import {
  hasDecoratorMetadata,
  pluginTypeScript,
  projectDefinesClassFields,
} from '../plugins/scripts/typescript.js';
import { pluginWorkerQueries } from '../plugins/scripts/workers.js';
import { baseUrlAddresses } from '../plugins/vite/base-url.js';
import { environmentObjects, pluginEnv } from '../plugins/vite/env.js';
import { globImports } from '../plugins/vite/glob.js';
import { hotModules, pluginHot } from '../plugins/vite/hot.js';
import { pluginQueries } from '../plugins/vite/queries.js';
import { undefinedVariables } from '../plugins/vite/undefined-variables.js';
import { unknownQueries } from '../plugins/vite/unknown-queries.js';
import { createDeclaredLinks, linkedRequest, linkTo } from '../site/create-links.js';
import type { Site } from '../site/site.js';
import { stateFolder } from '../state.js';

export const SCRIPT_PASSES = [
  topLevelAwait,
  decoratedClasses,
  computedNames,
  globImports,
  hotModules,
  environmentObjects,
  undefinedVariables,
  baseUrlAddresses,
  publicPathAssignments,
  styledComponentIds,
  unknownQueries,
  emptyImports,
  wasmAddresses,
  jsxOfOtherLibrary,
  jsxPragma,
  jsxWithoutLibrary,
  lostGlobalsWarning,
  namesAndMessages,
  vueTemplates,
  plainVueComponents,
];

/** What imports mean, in a site and in a bundle alike. */
const sourcePlugins = (site: Site): RsbuildPlugins => [
  ...site.languages.map(
    (language) => language.plugin?.(siteContext(site)) as RsbuildPlugins[number],
  ),
  pluginResolve(site),
  pluginScripts(site, SCRIPT_PASSES),
  pluginTypeScript(site),
  pluginCss(site),
  pluginInlineCss(site),
  pluginPostcssConfig(site),
  pluginPostcssImport(site),
  pluginQueries(site),
  pluginWorkerQueries(site),
  pluginWasm(site),
  pluginEnv(site),
  pluginNameHelpers(site),
  pluginHot(),
  pluginPatternReach(site),
  pluginJQuery(site),
  pluginWholeExports(site),
  pluginPackagePatches(site),
  pluginNpmDynamicImports(),
  pluginManifestDecoding(site),
  pluginLowering(site),
  pluginOutputNames(site),
  pluginLoaderPaths(site),
  pluginUnknownTypes(site),
];

/** How the result is laid out for pages of ES modules. */
export const pagePlugins = (site: Site): RsbuildPlugins => [
  pluginChunks(site),
  pluginCssOrder(),
  pluginSharedModules(site.mode === 'development'),
  pluginChunkQueue(site),
  pluginWorkers(),
  pluginClassicScripts(site),
  pluginPublicFiles(site),
  pluginLargeAssets(site),
  pluginIslands(site),
  pluginEntryUses(site),
];

function swcOptions(site: Site): Rspack.SwcLoaderOptions {
  const { mode, jsx, settings } = site;
  return {
    // Inlining a plain enum's members breaks the look-up of a name by its number.
    collectTypeScriptInfo: { exportedEnum: 'const-only' },
    jsc: {
      // Rspack adds the `syntax` that the type asks for.
      parser: {
        explicitResourceManagement: true,
        autoAccessors: true,
      } as Rspack.SwcLoaderEsParserConfig,
      transform: {
        react: jsx.usual
          ? { runtime: 'automatic', importSource: jsx.usual, development: mode === 'development' }
          : {},
        // Rsbuild would always write this metadata, which runs the imports that are only for types.
        decoratorMetadata: hasDecoratorMetadata(settings.tsconfig?.options ?? {}),
        useDefineForClassFields: projectDefinesClassFields(site),
      },
    },
  };
}

/** calmjs.config.mjs may change these. */
function defaults(site: Site): RsbuildConfig {
  const { tsconfig, custom } = site.settings;
  const isDev = site.mode === 'development';
  const nodeModules = nodeModulesAbove(site.npmDir);
  const { extensions, mainFields, extensionAlias, aliasFields } = RESOLVE_OPTIONS;
  return {
    source: {
      ...(tsconfig?.options.experimentalDecorators && { decorators: { version: 'legacy' } }),
      // Polyfills are added by SWC's loader, which otherwise passes over npm's code.
      include: custom.output?.polyfill && !isDev ? [{ not: /[\\/]core-js[\\/]/ }] : [],
    },
    output: {
      overrideBrowserslist: browsersOf(site),
      dataUriLimit: 0,
      minify: {
        jsOptions: {
          minimizerOptions: {
            // With a later edition, the minifier would bring back syntax that has been lowered.
            ecma: 2017,
            // A second pass doubles the time, for a third of a percent.
            compress: { passes: 1 },
          },
        },
      },
      // These comments go in THIRD-PARTY-LICENSES.txt.
      legalComments: 'none',
      sourceMap: (site.sourceMap || isDev) && {
        js: isDev ? 'cheap-module-source-map' : 'source-map',
        css: true,
      },
    },
    // With this strategy Rspack leaves tsconfig.json to the site's resolver.
    resolve: {
      extensions,
      mainFields,
      aliasStrategy: 'prefer-alias',
      // django-vite's guide has every entry import this polyfill. Without it, an old browser is only slower.
      alias: { 'vite/modulepreload-polyfill$': false },
    },
    css: { modules: { namedExports: false, exportsConvention: 'camel-case' } },
    tools: {
      // plugins/css/minify.ts does its job.
      lightningcssLoader: false,
      swc: swcOptions(site),
      rspack: {
        amd: {},
        // Left to itself, Rspack writes this machine's paths for these.
        module: {
          parser: { javascript: { importMeta: { url: false, dirname: false, filename: false } } },
        },
        resolve: { extensionAlias, aliasFields, modules: ['node_modules', ...nodeModules] },
        resolveLoader: { modules: [...nodeModules, 'node_modules'] },
      },
    },
  };
}

/** The relative paths of calmjs.config.mjs start here, and so does the search for PostCSS's file. */
function rsbuildRoot({ root, settings }: Site): string {
  if (Object.keys(settings.custom).length > 0) return root;
  // In the state folder, Rsbuild finds none of the project's files to read.
  return settings.postcssFolder ?? path.join(stateFolder(root), 'packages');
}

/** calmjs.config.mjs cannot change these, since the manifest and repeatable bytes depend on them. */
function essentials(site: Site, swcHelpers: string): RsbuildConfig {
  const { root, mode, links, entries } = site;
  const entry = entries.map(({ chunkName, file }) => [
    chunkName,
    escapePath(linkedRequest(links, file, root)),
  ]);
  return {
    mode,
    root: rsbuildRoot(site),
    logLevel: 'silent',
    source: { entry: Object.fromEntries(entry) },
    output: { target: 'web' },
    resolve: { alias: { '@swc/helpers': linkTo(links, swcHelpers) } },
    performance: { printFileSize: false },
    server: { publicDir: false },
    tools: {
      htmlPlugin: false,
      bundlerChain(chain, { CHAIN_ID: { RULE, ONE_OF } }) {
        chain.context(root).target(['web', 'es2022']);
        // A script's type follows from its name and its package.json, as in Node.js.
        chain.module.rule(RULE.JS).oneOf(ONE_OF.JS_MAIN).delete('type');
        // Otherwise Rspack would see through the links that make its paths the same everywhere.
        chain.resolve.symlinks(false);
        // If only an inlined constant were left of a package, it would be missing from the licences.
        chain.optimization.set('inlineExports', false);
      },
    },
  };
}

/** The site's Rsbuild configuration, in layers. `plugins` are those of pages, or of a bundle. */
export const toRsbuildConfig = (
  site: Site,
  plugins: RsbuildPlugins,
  swcHelpers: string,
): RsbuildConfig[] => [
  defaults(site),
  { plugins: sourcePlugins(site) },
  site.settings.custom,
  essentials(site, swcHelpers),
  { plugins },
];

export async function createRsbuild(site: Site, plugins: RsbuildPlugins): Promise<RsbuildInstance> {
  // PostCSS plugins and some loaders take the mode from this variable.
  process.env.NODE_ENV = site.mode;
  createDeclaredLinks(site);
  raiseNativeStack();
  const { engine: rsbuild, folder } = await loadRsbuild(site.root);
  const helpers = createRequire(path.join(folder, 'index.js')).resolve('@swc/helpers/package.json');
  const layers = toRsbuildConfig(site, plugins, path.dirname(realPath(helpers)));
  const config = rsbuild.mergeRsbuildConfig<RsbuildConfig>(...layers);
  return rsbuild.createRsbuild({ cwd: site.root, callerName: 'calmjs', config });
}
