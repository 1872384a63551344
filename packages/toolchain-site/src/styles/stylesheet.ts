import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage, pointAt } from '@calmjs/core/internal/base';
import { readText, splitLines } from '@calmjs/core/internal/files';
import { readInput } from '@calmjs/core/internal/resolve';
import { pathIn } from '@calmjs/toolchain-sass/internal';
import type { CssSyntaxError } from 'postcss';
import type { LoaderInput, Transform } from '../engine/loader.js';
import {
  leaveServerUrls,
  originAmong,
  rewriteReferences,
  targetOf,
  unresolved,
} from './references.js';
import { compileSass, type SassRunner } from './sass.js';
import { applyTailwind, TAILWIND_RULES } from './tailwind.js';

/** A component's style block, moved down to the lines that it has in its file. */
function textOf({ job, file, bytes }: LoaderInput): string {
  const text = readInput(job.build, file, bytes);
  if (!file.endsWith('.vue')) return text;
  const whole = readText(file);
  return whole.slice(0, Math.max(0, whole.indexOf(text))).replace(/[^\n]/g, '') + text;
}

/** After an unclosed block or a lost semicolon, the engine would drop rules without a word. */
async function checkSyntax(css: string, file: string): Promise<void> {
  const { default: parse } = await import('postcss/lib/parse');
  try {
    parse(css, { map: false });
  } catch (cause) {
    const { reason = errorMessage(cause), line = 1, column = 1 } = cause as Partial<CssSyntaxError>;
    throw new CalmjsError(
      `${file}:${line}: ${reason}\n${pointAt(splitLines(css)[line - 1] ?? '', column - 1)}`,
      { cause },
    );
  }
}

/** Runs first on every stylesheet: Sass, then Tailwind, then the references. */
export const compileStylesheet =
  (sass: SassRunner): Transform =>
  async (input) => {
    const { job, file, loader } = input;
    const text = textOf(input);
    const lang =
      new URLSearchParams(loader.resourceQuery).get('lang') ??
      path.extname(file).slice(1).toLowerCase();
    const plain = /^s[ac]ss$/.test(lang)
      ? await compileSass(input, text, lang, sass)
      : { code: text, map: undefined };
    if (plain.code === text && !job.build.paths.isInstalled(file)) await checkSyntax(text, file);
    const texts = new Map([[file, file.endsWith('.svelte') ? readText(file) : text]]);
    const css = await applyTailwind(plain.code, input, texts);
    const code = await rewriteReferences(css, input, (reference) => {
      const name = pathIn(reference.url);
      const isAsWritten = css === text && !file.endsWith('.svelte');
      const origin = (isAsWritten
        ? { file, line: splitLines(css.slice(0, reference.start)).length }
        : undefined) ??
        originAmong(name, texts) ??
        originAmong(path.posix.basename(name), texts) ?? { file, line: 1 };
      // Tailwind makes a path that it takes in relative, even if it starts with a package's name.
      const asWritten = name.slice(
        path.relative(path.dirname(file), path.dirname(origin.file)).length + 1,
      );
      const target =
        targetOf(reference, file, job) ??
        (origin.file === file
          ? undefined
          : targetOf({ ...reference, url: asWritten.replace(/^\/+/, '') }, origin.file, job));
      if (target) return target;
      loader.addMissingDependency(path.resolve(origin.file, '..', name));
      throw unresolved(reference, origin, job);
    });
    return { code, map: css === plain.code ? plain.map : undefined };
  };

/** Runs last, after PostCSS, which is how Tailwind 3 is compiled. */
export const finishStylesheet: Transform = (input) => {
  const { job, file, bytes } = input;
  const rule = TAILWIND_RULES.exec(
    bytes.toString().replace(/\/\*.*?\*\/|"(?:[^"\\]|\\.)*"/gs, ''),
  )?.[1];
  const isTheirs = job.build.paths.isInstalled(file) && rule !== 'tailwind';
  if (!rule || isTheirs) return leaveServerUrls(input);
  const { line } = originAmong(`@${rule}`, new Map([[file, readText(file, () => {})]])) ?? {
    line: 1,
  };
  throw new CalmjsError(
    `${file}:${line}: @${rule} is a rule of Tailwind, and nothing compiled it`,
    {
      hint: 'Declare "tailwindcss": "^4" in package.json. Tailwind 3 needs a postcss.config.mjs.',
    },
  );
};
