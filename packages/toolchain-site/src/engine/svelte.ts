// svelte-loader numbers its stylesheets in the order in which it meets them and keeps them in
// memory, which suits neither repeatable bytes nor a persistent cache. This calls the compiler.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage, pointAt } from '@calmjs/core/internal/base';
import { splitLines, toPosix } from '@calmjs/core/internal/files';
import { readInput } from '@calmjs/core/internal/resolve';
import { compileSass, type SassRunner } from '../styles/sass.js';
import { requireInstalled } from './installed.js';
import { type LoaderInput, pack, type Transform } from './loader.js';

interface Remark {
  readonly message: string;
  readonly start?: { readonly line: number; readonly column: number };
}

interface Compiled {
  readonly js: { readonly code: string; readonly map: object };
  readonly css: { readonly code: string } | null;
  readonly warnings: readonly Remark[];
}

type Block = { readonly content: string; readonly attributes: { readonly lang?: string } };

interface Compiler {
  compile(source: string, options: object): Compiled;
  compileModule(source: string, options: object): Compiled;
  preprocess(source: string, steps: object): Promise<{ readonly code: string }>;
}

export const STYLE_QUERY = 'calmjs=svelte-style';

async function compile(input: LoaderInput, sass: SassRunner): Promise<Compiled> {
  const { job, file, bytes, loader } = input;
  const compiler = requireInstalled<Compiler>(job.plan, 'svelte/compiler').exports;
  const text = readInput(job.build, file, bytes);
  const filename = toPosix(path.relative(job.plan.root, loader.resourcePath));
  const dev = job.plan.mode === 'development';
  async function style({ content, attributes: { lang = 'css' } }: Block) {
    if (!/^s[ac]ss$/.test(lang)) return undefined;
    // Blank lines keep the line numbers of the component.
    const above = text.slice(0, text.indexOf(content)).replace(/[^\n]/g, '');
    return { code: (await compileSass(input, above + content, lang, sass)).code };
  }
  const isComponent = file.endsWith('.svelte');
  const source = isComponent ? (await compiler.preprocess(text, { style })).code : text;
  try {
    return isComponent
      ? compiler.compile(source, { filename, dev, css: 'external' })
      : compiler.compileModule(source, { filename, dev });
  } catch (cause) {
    const { start } = cause as Remark;
    const frame = start
      ? `\n${pointAt(splitLines(source)[start.line - 1] ?? '', start.column)}`
      : '';
    throw new CalmjsError(`${file}:${start?.line ?? 1}: ${errorMessage(cause)}${frame}`, { cause });
  }
}

export const svelteScript =
  (sass: SassRunner): Transform =>
  async (input) => {
    const { job, file, loader } = input;
    const { js, css, warnings } = await compile(input, sass);
    for (const { start, message } of job.build.paths.isInstalled(file) ? [] : warnings) {
      loader.emitWarning(
        pack({ message: `${file}:${start?.line ?? 1}: ${message.split('\n')[0]}` }),
      );
    }
    const styles = css?.code
      ? `\nimport ${JSON.stringify(`./${path.basename(file)}?${STYLE_QUERY}`)};`
      : '';
    return { code: js.code + styles, map: { ...js.map, sources: [loader.resourcePath] } };
  };

export const svelteStyle =
  (sass: SassRunner): Transform =>
  async (input) => ({ code: (await compile(input, sass)).css?.code ?? '' });
