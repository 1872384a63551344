// Rsbuild's own Lightning CSS merges and reorders declarations, and loses some: `translate` before
// `transform`, `backdrop-filter` before its prefixed twin. Its stand-ins for `light-dark()` and
// `:dir()` are wrong in browsers that need none. esbuild leaves each declaration where it is.
import { createRequire } from 'node:module';
import { CalmjsError } from '@calmjs/core';
import { chainMaps, type Transformed } from '@calmjs/parse/internal';
import type { ModifyBundlerChainUtils, Rspack, RspackChain } from '@rsbuild/core';
import type { TransformFailure, TransformOptions, TransformResult } from 'esbuild';
import type { SourceFile } from '../../site/site.js';
import { oldestBrowsers } from '../browsers.js';
import type { InputMap } from '../loader.js';
import { keepDeclarationOrder } from './declaration-order.js';
import { printTogether } from './print-together.js';

export interface CssOutput {
  /** The oldest browsers, as in `safari16`. */
  readonly target: string[];
  readonly minifyWhitespace: boolean;
  /** For a minified stylesheet that needs no source map. */
  printTogether(css: string): Promise<string>;
}

/** It starts a process, so it is loaded only when there is a stylesheet. */
let esbuild: typeof import('esbuild') | undefined;

function transform(css: string, options: TransformOptions): Promise<TransformResult> {
  esbuild ??= createRequire(import.meta.url)('esbuild') as typeof import('esbuild');
  return esbuild.transform(css, {
    ...options,
    loader: 'css',
    legalComments: 'none',
    logLevel: 'silent',
  });
}

/** Rspack writes a line break after the last of the stylesheets that it joins. */
function trimJoinedStylesheets({ hooks, rspack: { Compilation, sources } }: Rspack.Compiler): void {
  const stage = Compilation.PROCESS_ASSETS_STAGE_OPTIMIZE_SIZE;
  hooks.thisCompilation.tap('calmjs', (compilation) => {
    compilation.hooks.processAssets.tap({ name: 'calmjs', stage }, () => {
      const files = [...compilation.chunks].flatMap((chunk) => [...chunk.files]);
      for (const file of files.filter((name) => name.endsWith('.css'))) {
        compilation.updateAsset(file, (joined) => {
          const text = joined.source().toString();
          const trimmed = new sources.ReplaceSource(joined);
          if (text.endsWith('\n')) trimmed.replace(text.length - 1, text.length - 1, '');
          return trimmed;
        });
      }
    });
  });
}

/** Takes the job over from Lightning CSS's minifier, unless calmjs.config.mjs has options for that. */
export function takeOverCssOutput(
  chain: RspackChain,
  { CHAIN_ID, environment: { browserslist, config }, rspack }: ModifyBundlerChainUtils,
): CssOutput {
  const { minimizers } = chain.optimization;
  const minifyWhitespace = minimizers.has(CHAIN_ID.MINIMIZER.CSS);
  if (!Object(config.output.minify).cssOptions) minimizers.delete(CHAIN_ID.MINIMIZER.CSS);
  if (minifyWhitespace) chain.plugin('trim-stylesheets').use({ apply: trimJoinedStylesheets });
  const options = { target: oldestBrowsers(browserslist, rspack), minifyWhitespace };
  return { ...options, printTogether: printTogether((css) => transform(css, options)) };
}

async function print({ site, file, text, loader }: SourceFile, output: CssOutput) {
  const { target, minifyWhitespace } = output;
  const sourcemap = !!loader.sourceMap;
  // A browser ends an open comment at the end of its file.
  const css = `${await keepDeclarationOrder(text)}\n/**/`;
  // Nothing has checked that a third party's stylesheet closes its blocks.
  if (minifyWhitespace && !sourcemap && !site.scripts.paths.isThirdParty(file))
    return { code: await output.printTogether(css), map: '' };
  return transform(css, { target, minifyWhitespace, sourcemap });
}

/** Adds the prefixes and rewrites the syntax that the browsers need, and drops comments and spaces. */
export async function printStylesheet(
  source: SourceFile,
  inputMap: InputMap,
  output: CssOutput,
): Promise<Transformed> {
  const { file, text, loader } = source;
  const { code: printed, map } = await print(source, output).catch(
    (cause: Partial<TransformFailure>) => {
      throw cause.errors ? new CalmjsError(`${file}: ${cause.errors[0]?.text}`, { cause }) : cause;
    },
  );
  const code = output.minifyWhitespace ? printed.replace(/\n$/, '') : printed;
  if (!map) return { code, map };
  const before =
    inputMap && typeof inputMap === 'object' ? JSON.stringify(inputMap) : (inputMap ?? '');
  const own = { ...JSON.parse(map), sources: [loader.resourcePath], sourcesContent: [text] };
  return { code, map: chainMaps([before, JSON.stringify(own)]) };
}
