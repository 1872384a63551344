// Rsbuild's own Lightning CSS merges and reorders declarations, and loses some: `translate` before
// `transform`, `backdrop-filter` before its prefixed twin. Its stand-ins for `light-dark()` and
// `:dir()` are wrong in browsers that need none. esbuild leaves each declaration where it is.
import { createRequire } from 'node:module';
import { CalmjsError } from '@calmjs/core';
import { chainMaps, type Transformed } from '@calmjs/parse/internal';
import type { ModifyBundlerChainUtils, RspackChain } from '@rsbuild/core';
import type { TransformFailure } from 'esbuild';
import type { SourceFile } from '../site/language.js';
import { oldestBrowsers } from './browsers.js';
import { keepDeclarationOrder } from './css-nesting.js';
import type { InputMap } from './loader.js';

export interface CssOutput {
  /** The oldest browsers, as in `safari16`. */
  readonly target: string[];
  readonly minifyWhitespace: boolean;
}

/** Takes the job over from Lightning CSS's minifier, unless calmjs.config.mjs has options for that. */
export function takeOverCssOutput(
  chain: RspackChain,
  { CHAIN_ID, environment: { browserslist, config }, rspack }: ModifyBundlerChainUtils,
): CssOutput {
  const { minimizers } = chain.optimization;
  const minifyWhitespace = minimizers.has(CHAIN_ID.MINIMIZER.CSS);
  if (!Object(config.output.minify).cssOptions) minimizers.delete(CHAIN_ID.MINIMIZER.CSS);
  return { target: oldestBrowsers(browserslist, rspack), minifyWhitespace };
}

/** Adds the prefixes and rewrites the syntax that the browsers need, and drops comments and spaces. */
export async function printStylesheet(
  { file, text, loader }: SourceFile,
  inputMap: InputMap,
  output: CssOutput,
): Promise<Transformed> {
  const esbuild: typeof import('esbuild') = createRequire(import.meta.url)('esbuild');
  const { code, map } = await esbuild
    // A browser ends an open comment at the end of its file.
    .transform(`${await keepDeclarationOrder(text)}\n/**/`, {
      ...output,
      loader: 'css',
      legalComments: 'none',
      logLevel: 'silent',
      sourcemap: !!loader.sourceMap,
    })
    .catch((cause: Partial<TransformFailure>) => {
      throw cause.errors ? new CalmjsError(`${file}: ${cause.errors[0]?.text}`, { cause }) : cause;
    });
  if (!map) return { code, map };
  const before =
    inputMap && typeof inputMap === 'object' ? JSON.stringify(inputMap) : (inputMap ?? '');
  const own = { ...JSON.parse(map), sources: [loader.resourcePath], sourcesContent: [text] };
  return { code, map: chainMaps([before, JSON.stringify(own)]) };
}
