// svelte-loader numbers its stylesheets in the order in which it meets them and keeps them in
// memory, which suits neither repeatable bytes nor a persistent cache. This calls the compiler.

import path from 'node:path';
import { CalmjsError, type Compiled } from '@calmjs/core';
import { errorMessage, pointAt } from '@calmjs/core/internal/base';
import { splitLines, toPosix } from '@calmjs/core/internal/files';
import type { RsbuildPlugin } from '@rsbuild/core';
import hydrateSvelte from '#client/frameworks/svelte/hydrate';
import mountSvelte from '#client/frameworks/svelte/mount';
import renderSvelte from '#client/frameworks/svelte/server';
import { atItsLines, preprocess } from '../plugins/css/stylesheets.js';
import { loaderFor } from '../plugins/loader.js';
import { AS_CODE } from '../plugins/vite/queries.js';
import type { SiteContext, SiteLanguage, SourceFile } from '../site/site.js';
import { codeInSvelte } from './svelte-code.js';

interface Diagnostic {
  readonly message: string;
  readonly start?: { readonly line: number; readonly column: number };
}

interface Result {
  readonly js: { readonly code: string; readonly map: object };
  readonly css: { readonly code: string } | null;
  readonly warnings: readonly Diagnostic[];
}

type StyleBlock = { readonly content: string; readonly attributes: { readonly lang?: string } };

interface Compiler {
  compile(source: string, options: object): Result;
  compileModule(source: string, options: object): Result;
  preprocess(source: string, steps: object): Promise<{ readonly code: string }>;
}

async function runCompiler(source: SourceFile): Promise<Result> {
  const { site, file, text, loader } = source;
  const compiler = source.requireNpm('svelte/compiler') as Compiler;
  const filename = toPosix(path.relative(site.root, loader.resourcePath));
  const dev = site.mode === 'development';
  const generate = source.isServer ? 'server' : 'client';
  async function style({ content, attributes: { lang = 'css' } }: StyleBlock) {
    if (/^(post)?css$/.test(lang)) return undefined;
    const block = { ...source, text: atItsLines(content, text), extension: `.${lang}` };
    return { code: (await preprocess(block)).code };
  }
  const isComponent = file.endsWith('.svelte');
  const code = isComponent ? (await compiler.preprocess(text, { style })).code : text;
  try {
    return isComponent
      ? compiler.compile(code, { filename, dev, generate, css: 'external' })
      : compiler.compileModule(code, { filename, dev, generate });
  } catch (cause) {
    const { start } = cause as Diagnostic;
    const frame = start ? `\n${pointAt(splitLines(code)[start.line - 1] ?? '', start.column)}` : '';
    throw new CalmjsError(`${file}:${start?.line ?? 1}: ${errorMessage(cause)}${frame}`, { cause });
  }
}

async function compile(source: SourceFile): Promise<Compiled> {
  const { site, file, loader, warn } = source;
  const { js, css, warnings } = await runCompiler(source);
  // The user cannot mend an npm package's component.
  const shown = site.scripts.paths.isInstalled(file) ? [] : warnings;
  for (const { start, message } of shown) {
    const [firstLine] = message.split('\n');
    warn(`${file}:${start?.line ?? 1}: ${firstLine}`);
  }
  return { code: js.code, map: { ...js.map, sources: [loader.resourcePath] }, css: css?.code };
}

const RUNE_MODULE = /\.svelte\.[jt]s$/;
const WITHOUT_TYPES = {
  loader: 'builtin:swc-loader',
  options: { detectSyntax: 'auto', jsc: { target: 'es2022' } },
};

/**
 * A script with runes leaves the usual rule for scripts. Svelte's compiler needs its types removed
 * first, and would refuse the names that React's hot updates add.
 */
const runeModules = ({ site }: SiteContext): RsbuildPlugin => ({
  name: 'calmjs:svelte',
  setup(api) {
    api.modifyBundlerChain((chain, { CHAIN_ID }) => {
      chain.module.rule(CHAIN_ID.RULE.JS).exclude.add(RUNE_MODULE);
    });
    api.modifyRspackConfig((config) => {
      const use = [loaderFor(site, 'svelte', compile), WITHOUT_TYPES];
      config.module.rules?.unshift({ ...AS_CODE, test: RUNE_MODULE, use });
    });
  },
});

export const svelte: SiteLanguage = {
  name: 'Svelte',
  family: 'script',
  package: 'svelte',
  extensions: ['.svelte'],
  conditions: ['svelte'],
  island: {
    mount: mountSvelte,
    server: { render: renderSvelte, hydrate: hydrateSvelte },
    needs: { svelte: '>=5' },
  },
  compile,
  codeIn: codeInSvelte,
  plugin: runeModules,
};
