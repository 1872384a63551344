// Rewrites the syntax that the site's browsers lack. It works on finished chunks, since no one loader
// sees all of their code: npm's scripts, compiled components and the runtime come by other ways.
import { chainMaps, parseLean, type Transformed, topLevelVariables } from '@calmjs/parse/internal';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import MagicString from 'magic-string';
import type { Site } from '../../site/site.js';
import { digest } from '../../state.js';
import { DEFAULT_BROWSERS } from '../browsers.js';

/** Each piece of syntax that SWC rewrites for the default browsers matches one of these. */
const NEWER_THAN_DEFAULT_BROWSERS = [
  /\bstatic\s*[{/]/,
  /\busing(?<=(^|[;{}(:]|\*\/|await)\s*using)\s+(\/|[^\s=/]+\s*(=|\/|\sof\b))/m,
  // In regular expressions: the flag v, modifiers, and two groups of one name.
  /\/[dgimsy]*v[dgimsy]*(?![-\w$<>("'`]|\/\w)/,
  /\(\?[ims-]/,
  /\(\?<([^=!>\s]+)>.*\(\?<\1>/,
];

/** Spares the parsing of most code, under the default browsers. */
export const mayNeedLowering = (code: string, browsers: readonly string[]): boolean =>
  browsers.join() !== DEFAULT_BROWSERS.join() ||
  NEWER_THAN_DEFAULT_BROWSERS.some((pattern) => pattern.test(code));

/**
 * SWC declares helpers and variables at the top level, which in a plain script makes them global.
 * Where the script has globals of its own, they get a suffix, so that no other script replaces them.
 */
function hideAdditions(lowered: string, original: string, file: string): string {
  const written = topLevelVariables(parseLean(original, file));
  const added = [...topLevelVariables(parseLean(lowered, file))].filter(
    ([name]) => !written.has(name),
  );
  if (added.length === 0) return lowered;
  if (written.size === 0) return `(function () {${lowered}\n}).call(this);`;
  const suffix = `_${digest(original).slice(0, 8)}`;
  const edits = new MagicString(lowered);
  for (const [, identifiers] of added)
    for (const { end } of identifiers) edits.appendLeft(end, suffix);
  return edits.toString();
}

interface Lowering {
  readonly file: string;
  readonly browsers: readonly string[];
  readonly isModule: boolean;
  readonly sourceMap: boolean;
}

export async function lower(
  { rspack }: Rspack.Compiler,
  code: string,
  { file, browsers, isModule, sourceMap }: Lowering,
): Promise<Transformed> {
  const parser = { syntax: 'ecmascript', explicitResourceManagement: true } as const;
  const result = await rspack.experiments.swc.transform(code, {
    filename: file,
    swcrc: false,
    inputSourceMap: false,
    isModule,
    sourceMaps: sourceMap,
    // Without `bugfixes`, one rare fault of Safari 16 has SWC rewrite every default parameter.
    env: { targets: [...browsers], bugfixes: true },
    jsc: { parser, experimental: { keepImportAttributes: true } },
  });
  return {
    code: isModule ? result.code : hideAdditions(result.code, code, file),
    map: result.map ?? '',
  };
}

async function lowerAsset(compilation: Rspack.Compilation, file: string, browsers: string[]) {
  const { compiler } = compilation;
  const { source, info } = compilation.getAsset(file) ?? {};
  const text = source?.source().toString() ?? '';
  if (!mayNeedLowering(text, browsers)) return;
  const inputMap = source?.map();
  const isModule = !!info?.javascriptModule;
  const { code, map } = await lower(compiler, text, {
    file,
    browsers,
    isModule,
    sourceMap: !!inputMap,
  });
  const { RawSource, SourceMapSource } = compiler.rspack.sources;
  const lowered = inputMap
    ? new SourceMapSource(code, file, chainMaps([JSON.stringify(inputMap), map]))
    : new RawSource(code);
  compilation.updateAsset(file, lowered);
}

const lowerChunks =
  (browsers: string[]): Rspack.RspackPluginFunction =>
  ({ hooks, rspack }) => {
    const stage = rspack.Compilation.PROCESS_ASSETS_STAGE_OPTIMIZE_COMPATIBILITY;
    // This hook also sees the child compilation of an inline worker.
    hooks.compilation.tap('calmjs', (compilation) => {
      compilation.hooks.processAssets.tapPromise({ name: 'calmjs', stage }, async () => {
        const files = [...compilation.chunks].flatMap((chunk) => [...chunk.files]);
        const scripts = files.filter((file) => file.endsWith('.js'));
        await Promise.all(scripts.map((file) => lowerAsset(compilation, file, browsers)));
      });
    });
  };

/** `dev` is for the developer's own browser, and does without this. */
export const pluginLowering = ({ mode }: Site): RsbuildPlugin => ({
  name: 'calmjs:lowering',
  setup(api) {
    api.modifyRspackConfig((config, { environment, target }) => {
      if (mode === 'production' && target === 'web')
        config.plugins.push(lowerChunks(environment.browserslist));
    });
  },
});
