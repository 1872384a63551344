import { jsxPackageAmong } from '@calmjs/parse/internal';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { PLAIN_SCRIPT } from '../plan/scan.js';
import type { SassRunner } from '../styles/sass.js';
import { compileStylesheet, finishStylesheet } from '../styles/stylesheet.js';
import { type Job, patternFor, scannedFiles, sparesPlainScripts } from './job.js';
import { loaderFor } from './loader.js';
import {
  checkJsxLibrary,
  decode,
  decodeAndMakeStrict,
  findLeafletMarkers,
  LEAFLET,
  leaveComputedNames,
  makeStrict,
  rawText,
  registered,
} from './scripts.js';
import { STYLE_QUERY, svelteScript, svelteStyle } from './svelte.js';

/** A file that is imported with one of these is not handled as its type would be. */
export const OWN_QUERIES = /[?&](raw|url)(&|=|$)|[?&]calmjs=(module|text|json)/;
export const URL_QUERY = /[?&]url(&|=|$)/;
export const STYLESHEET = /\.(css|s[ac]ss|p(ost)?css)$/i;

/** Svelte's compiler refuses the names that React's hot updates put into a script. */
export const SVELTE_MODULE = /\.svelte\.[jt]s$/;
const WITHOUT_TYPES = {
  loader: 'builtin:swc-loader',
  options: { detectSyntax: 'auto', jsc: { target: 'es2022' } },
};

const IN_NPM = /[\\/]node_modules[\\/]/;

/** None may be `false`, which the engine allows and Vue's plugin cannot read. */
function ownRules(job: Job, sass: SassRunner): Rspack.RuleSetRule[] {
  const { layout, unusual } = job;
  const asCode = { resourceQuery: { not: OWN_QUERIES }, dependency: { not: 'url' } };
  const among = (files: readonly string[], rule: Rspack.RuleSetRule): Rspack.RuleSetRule[] =>
    files.length > 0
      ? [{ ...asCode, include: files.map((file) => layout.place(file)), ...rule }]
      : [];
  const computing: Rspack.RuleSetRule = {
    enforce: 'post',
    parser: { dynamicUrl: true },
    resourceQuery: { not: [OWN_QUERIES, /type=style|svelte-style/] },
    use: [loaderFor(job, 'imports', leaveComputedNames)],
  };
  const unscanned = {
    ...asCode,
    resourceQuery: { not: [OWN_QUERIES, /^\?vue&/] },
    exclude: [IN_NPM, scannedFiles(job)],
  };
  const svelte = loaderFor(job, 'svelte', svelteScript(sass));
  return [
    { resourceQuery: URL_QUERY, type: 'asset/resource' },
    {
      resourceQuery: /[?&]raw(&|=|$)/,
      type: 'javascript/esm',
      use: [loaderFor(job, 'raw', rawText)],
    },
    {
      resourceQuery: /[?&]calmjs=(module|text|json)/,
      type: 'javascript/auto',
      use: [loaderFor(job, 'registered', registered)],
    },
    // As in Node.js, which decides what a default import of CommonJS is.
    { ...asCode, test: /\.mts$/, type: 'javascript/esm' },
    {
      ...asCode,
      test: /\.(ts|[jt]sx)$/,
      descriptionData: { type: 'module' },
      type: 'javascript/esm',
    },
    // `npm init` writes this type, and its user does not mean to forbid `import`.
    { ...asCode, test: /\.js$/, descriptionData: { type: 'commonjs' }, type: 'javascript/auto' },
    { ...asCode, test: LEAFLET, use: [loaderFor(job, 'leaflet', findLeafletMarkers)] },
    ...among(unusual.awaiting, { type: 'javascript/esm' }),
    ...among(unusual.sloppy, { enforce: 'pre', use: [loaderFor(job, 'strict', makeStrict)] }),
    ...among(unusual.encoded, { enforce: 'pre', use: [loaderFor(job, 'decode', decode)] }),
    ...among(unusual.computing, computing),
    {
      ...unscanned,
      test: /\.([cm]?[jt]s|[jt]sx|json)$/,
      enforce: 'pre',
      use: [loaderFor(job, 'unscanned', decodeAndMakeStrict)],
    },
    { ...computing, ...unscanned, test: /\.([cm]?[jt]s|[jt]sx)$/ },
    ...(jsxPackageAmong(job.plan.dependencies.required)
      ? []
      : [
          {
            ...asCode,
            test: /\.[jt]sx$/,
            exclude: IN_NPM,
            enforce: 'post' as const,
            use: [loaderFor(job, 'jsx', checkJsxLibrary)],
          },
        ]),
    ...(job.plan.dependencies.required.has('svelte')
      ? [
          {
            ...asCode,
            test: /\.svelte$/,
            resourceQuery: /^$/,
            type: 'javascript/esm',
            use: [svelte],
          },
          { ...asCode, test: SVELTE_MODULE, use: [svelte, WITHOUT_TYPES] },
        ]
      : []),
  ];
}

function plainScripts(job: Job): Rspack.RuleSetCondition {
  const modern = new RegExp(`^(?:${patternFor(job.layout, job.unusual.modern)})$`);
  // Vue's loader names a component's script as if it were a file.
  return {
    and: [job.layout.links, PLAIN_SCRIPT, scannedFiles(job)],
    not: [modern, /\.(vue|js)\.js$/],
  };
}

/** Tells the engine how to load each kind of file. */
export function rulesPlugin(job: Job, sass: SassRunner): RsbuildPlugin {
  return {
    name: 'calmjs:rules',
    setup(api) {
      api.modifyBundlerChain((chain, { CHAIN_ID }) => {
        const { RULE, ONE_OF, USE } = CHAIN_ID;
        const scripts = chain.module.rule(RULE.JS).oneOf(ONE_OF.JS_MAIN).delete('type');
        if (job.plan.dependencies.required.has('svelte'))
          chain.module.rule(RULE.JS).exclude.add(SVELTE_MODULE);
        if (sparesPlainScripts(job.plan)) scripts.exclude.add(plainScripts(job));
        const styles = chain.module.rule(RULE.CSS).test(STYLESHEET);
        const first = loaderFor(job, 'stylesheet', compileStylesheet(sass));
        const last = loaderFor(job, 'finish', finishStylesheet);
        for (const rule of [styles.oneOf(ONE_OF.CSS_MAIN), styles.oneOf(ONE_OF.CSS_INLINE)]) {
          rule.use('calmjs-finish').before(USE.LIGHTNINGCSS).merge(last);
          rule.use('calmjs-stylesheet').merge(first);
        }
        for (const rule of chain.module.rules.values()) {
          if (!rule.has('resourceQuery')) rule.resourceQuery({ not: OWN_QUERIES });
        }
      });
      api.modifyRspackConfig((config) => {
        const rules = config.module.rules ?? [];
        const styles = rules.find(
          (rule): rule is Rspack.RuleSetRule => Object(rule).test === STYLESHEET,
        );
        const main = styles?.oneOf?.at(-1) || {};
        const use = [
          ...[main.use ?? []].flat(),
          loaderFor(job, 'svelte-style', svelteStyle(sass)),
        ] as Rspack.RuleSetUse;
        const componentStyles = {
          ...main,
          resourceQuery: new RegExp(STYLE_QUERY),
          use,
        } as Rspack.RuleSetRule;
        config.module.rules = [...rules, componentStyles, ...ownRules(job, sass)];
      });
    },
  };
}
