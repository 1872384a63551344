import { createRequire } from 'node:module';
import path from 'node:path';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import hydrateVue from '#client/frameworks/vue/hydrate';
import mountVue from '#client/frameworks/vue/mount';
import renderVue from '#client/frameworks/vue/server';
import { loaderFor, type Transform } from '../plugins/loader.js';
import { stylesheetPattern } from '../site/language.js';
import { requireNpm, resolveNpm } from '../site/require-npm.js';
import type { Site, SiteContext, SiteLanguage } from '../site/site.js';
import { codeInVue } from './vue-code.js';
import { narrowRules } from './vue-rules.js';
import { hasVueFiles, VUE_WITH_COMPILER } from './vue-templates.js';

const LOADER = 'rspack-vue-loader';
const FLAGS = {
  __VUE_OPTIONS_API__: true,
  __VUE_PROD_DEVTOOLS__: false,
  __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false,
};

/** The loader names a style block as its file with one more extension, which is that of its `lang`. */
const STYLE_REQUEST = /^(.*)(\.\w+)(\?vue&type=style[^!]*)!=!(.*)$/s;

function renameStyle(request: string, stylesheets: RegExp): string {
  const [, file, lang, query = '', rest = ''] = STYLE_REQUEST.exec(request) ?? [];
  if (!file) return request;
  // With no `lang`, the loader would take the Sass of a `src` for CSS.
  const extension = lang === '.css' && stylesheets.test(file) ? path.extname(file) : lang;
  if (!query.includes('&module=')) return `${file}${extension}${query}!=!${rest}`;
  // The loader refuses `<style module>` on Rspack's own CSS, so such a block goes round it.
  return `${file}.module${extension}!=!${rest.replace(/&module=[^&]*/, '')}`;
}

const styleNames =
  (site: Site): Rspack.RspackPluginFunction =>
  (compiler) => {
    const stylesheets = stylesheetPattern(site.knownLanguages);
    compiler.hooks.normalModuleFactory.tap('calmjs', (factory) =>
      factory.hooks.resolve.tap('calmjs', (data) => {
        data.request = renameStyle(data.request, stylesheets);
      }),
    );
  };

type Compiler = { compileStyle(options: object): { code: string } };

/** Vue names a `v-bind()` by its text as it is written, so it has to see that before the minifier does. */
const nameBindings: Transform = ({ site, file, text, loader }) => {
  const id = new URLSearchParams(loader.resourceQuery).get('id');
  if (!id || !text.includes('v-bind')) return { code: text };
  const { compileStyle } = requireNpm(site, 'vue/compiler-sfc') as Compiler;
  const isProd = site.mode === 'production';
  const { code } = compileStyle({ source: text, filename: file, id, isProd, trim: false });
  return { code: code || text };
};

/**
 * The plugin numbers its rules with a counter that lasts as long as its module. The ids of modules
 * follow those numbers, so a second build in one process would give other bytes.
 */
function loadPluginAnew(site: Site) {
  const main = resolveNpm(site, LOADER);
  const { cache } = createRequire(main);
  for (const file of [main, path.join(main, '../plugin.js')]) delete cache[file];
  type Loader = { VueLoaderPlugin: new () => Rspack.RspackPluginInstance };
  return (requireNpm(site, LOADER) as Loader).VueLoaderPlugin;
}

const loaderPlugin =
  (site: Site): Rspack.RspackPluginFunction =>
  (compiler) => {
    const { module } = compiler.options;
    const own = [...module.rules] as Rspack.RuleSetRule[];
    const VueLoaderPlugin = loadPluginAnew(site);
    new VueLoaderPlugin().apply(compiler);
    const stylesheets = stylesheetPattern(site.knownLanguages);
    const rules = module.rules as Rspack.RuleSetRule[];
    module.rules = narrowRules(rules, own, resolveNpm(site, LOADER), stylesheets);
  };

const plugin = ({ site }: SiteContext): RsbuildPlugin => ({
  name: 'calmjs:vue',
  setup(api) {
    api.modifyBundlerChain((chain, { rspack, CHAIN_ID: { RULE, ONE_OF } }) => {
      chain.module
        .rule('vue')
        .test(/\.vue$/)
        .use('vue')
        .loader(resolveNpm(site, LOADER))
        .options({ experimentalInlineMatchResource: true, isServerBuild: !!site.isServer });
      chain.module
        .rule(RULE.CSS)
        .oneOf(ONE_OF.CSS_MAIN)
        .use('vue-bindings')
        .before('calmjs-stylesheet')
        .merge(loaderFor(site, 'vue-bindings', nameBindings));
      chain.plugin('vue').use({ apply: loaderPlugin(site) });
      chain.plugin('vue-flags').use(rspack.DefinePlugin, [FLAGS]);
      chain.plugin('vue-style-names').use({ apply: styleNames(site) });
      // With no component anywhere, every template is text, whichever script starts the app.
      if (!hasVueFiles(site)) chain.resolve.alias.set('vue$', VUE_WITH_COMPILER);
    });
  },
});

/** How Vue's compiler says, in its several releases, that it cannot read an imported type. */
const NO_TYPESCRIPT = /Failed to load TypeScript|TypeScript is required|No fs option/;
const NAME_THE_PROPS =
  'For a type from @py/, name each prop, as in defineProps<{ product: Product }>().';

const isCompilerFault = (message: string): boolean =>
  message.includes('compiler-sfc]') || NO_TYPESCRIPT.test(message);

export const vue: SiteLanguage = {
  name: 'Vue',
  family: 'script',
  package: 'vue',
  extensions: ['.vue'],
  adapters: () => ({ [LOADER]: '^17.7.0' }),
  island: {
    mount: mountVue,
    server: { render: renderVue, hydrate: hydrateVue },
    needs: { vue: '>=3' },
    reservedProps: () => ['key', 'ref', 'ref_for', 'ref_key'],
  },
  plugin,
  codeIn: codeInVue,
  explain(message, all) {
    // The loader reports a script's fault, and then trips over the missing script.
    if (message.includes("properties of null (reading 'map')"))
      return all.some(isCompilerFault) ? null : undefined;
    if (message.includes('Failed to resolve import source "@py/'))
      return { message: 'Vue cannot list the props of a type from Python', hint: NAME_THE_PROPS };
    if (!NO_TYPESCRIPT.test(message)) return undefined;
    return {
      message: 'Vue needs TypeScript 5 to read the imported types of a component',
      hint: `Declare "typescript": "^5" in package.json. ${NAME_THE_PROPS}`,
    };
  },
};
