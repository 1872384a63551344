// Without its optimizer, a Qwik component builds and then throws. Each handler stays in its file.
import path from 'node:path';
import type { LanguageFile } from '@calmjs/core';
import { toPosix } from '@calmjs/core/internal/files';
import { rulesPlugin } from '../plugins/plugin.js';
import type { SiteLanguage } from '../site/site.js';

interface Diagnostic {
  readonly category: string;
  readonly message: string;
  readonly highlights: readonly { readonly startLine: number }[] | null;
}

interface Optimizer {
  transformModules(options: object): Promise<{
    modules: readonly { code: string; map: string | null }[];
    diagnostics: readonly Diagnostic[];
  }>;
}

function optimizerFor({ requireNpm }: LanguageFile): Promise<Optimizer> {
  type Exports = { createOptimizer(): Promise<Optimizer> };
  return (requireNpm('@builder.io/qwik/optimizer') as Exports).createOptimizer();
}

export const qwik: SiteLanguage = {
  name: 'Qwik',
  family: 'script',
  package: '@builder.io/qwik',
  hasJsx: true,
  // Qwik's loader listens for the page's events, though its package says that no file has an effect.
  plugin: () =>
    rulesPlugin('qwik', () => [{ test: /[\\/]qwikloader(\.debug)?\.js$/, sideEffects: true }]),
  async compile(source) {
    const { site, file, text, loader } = source;
    const optimizer = await optimizerFor(source);
    const { modules, diagnostics } = await optimizer.transformModules({
      // The names of its handlers are made from this path.
      input: [{ path: toPosix(path.relative(site.root, loader.resourcePath)), code: text }],
      srcDir: '.',
      entryStrategy: { type: 'inline' },
      mode: 'prod',
      isServer: false,
      transpileTs: true,
      transpileJsx: true,
      sourceMaps: true,
    });
    const fault = diagnostics.find(({ category }) => category !== 'warning');
    if (fault)
      throw Object.assign(new Error(fault.message), { line: fault.highlights?.[0]?.startLine });
    const { code = '', map } = modules[0] ?? {};
    return { code, map: map ? { ...JSON.parse(map), sources: [file] } : undefined };
  },
};
