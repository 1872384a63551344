// Rspack takes any file that no rule knows for a script, and much text, such as `{{ name }}`, parses as one.
import type { Node } from '@babel/types';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { rawLoader } from '../loader.js';
import { isImportOrExport, isOlderExport } from '../scripts/module-kind.js';
import { isCall, isChain } from '../scripts/pass.js';
import { AS_CODE } from '../vite/queries.js';

/** In the error of such a file. Only the finished compilation knows its importer, and words it. */
export const UNKNOWN_TYPE = 'calmjs-unknown-type';

/** The path of a file with an extension, and no `data:` address. */
const WITH_EXTENSION = /^([a-z]:)?[\\/].*[^\\/]\.[^.\\/]+$/i;
/** Rspack's own types, older names for scripts, and what a search finds in every Python package. */
const LEFT_ALONE = /\.(json|wasm|es6?|jsm)$|[\\/]__init__\.py$/;

const showsModule = (node: Node): boolean =>
  isImportOrExport(node) ||
  isOlderExport(node) ||
  (isCall(node) && isChain(node.callee, 'require'));

async function refuseText({ loaders, _module: { type } }: Rspack.LoaderContext, bytes: Buffer) {
  if (loaders.length > 1 || !type.startsWith('javascript/')) return { code: bytes };
  const { parseScript } = await import('../scripts/parse.js');
  if (parseScript(bytes.toString(), '.js')?.nodes.some(showsModule)) return { code: bytes };
  throw new Error(UNKNOWN_TYPE);
}

const patternsOf = (rules: Rspack.RuleSetRules): RegExp[] =>
  rules.flatMap((rule) =>
    typeof rule === 'object' && rule?.test instanceof RegExp ? rule.test : [],
  );

export const pluginUnknownTypes = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:unknown-types',
  setup: (api) =>
    api.modifyRspackConfig(({ module: { rules = [] } }) => {
      rules.push({
        ...AS_CODE,
        test: WITH_EXTENSION,
        // This only saves time, since the loader sees whether another rule has taken the file.
        exclude: [LEFT_ALONE, ...patternsOf(rules)],
        enforce: 'post',
        use: [rawLoader(site, 'unknown-type', refuseText)],
      });
    }),
});
