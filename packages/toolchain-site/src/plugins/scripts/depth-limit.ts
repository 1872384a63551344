// Parsers recurse, and when Rspack's runs out of stack the process ends with no word.
import { errorMessage } from '@calmjs/core/internal/base';
import { readTextSilently, statOf } from '@calmjs/core/internal/files';
import { NestingError, refuseDeepScript } from '@calmjs/parse/internal';
import type { Rspack } from '@rsbuild/core';
import type { Site, SourceFile } from '../../site/site.js';
import { loaderFor } from '../loader.js';

/** Rspack's raised stack was measured to hold this many levels. */
const SURE_DEPTH = 100_000;

/** A deeper expression is longer, and deeper statements are much longer. */
function mayOverflow(file: string): boolean {
  const size = statOf(file)?.size ?? 0;
  if (size < SURE_DEPTH) return false;
  const statements = readTextSilently(file).split(';');
  return size > 10 * SURE_DEPTH || statements.some(({ length }) => length > SURE_DEPTH);
}

/** For npm's scripts, which are spared every other loader. */
export const depthGuard = (site: Site): Rspack.RuleSetRule => ({
  include: mayOverflow,
  use: [
    loaderFor(site, 'depth', ({ text, file }) => {
      refuseDeepScript(text, file);
      return { code: text };
    }),
  ],
});

/** V8 gives a stack overflow no code, so its message has to do. */
export const isOverflow = (error: unknown): boolean =>
  error instanceof NestingError || /call stack size/.test(errorMessage(error));

/** Rspack's stack is raised, but that of our parsers, which are written in JavaScript, cannot be. */
export const refuseDepth = ({ file, refuse }: SourceFile): void =>
  refuse({
    message: `${file} is nested too deeply for calmjs to adapt it`,
    hint: 'Move the deep expression to a module that only exports it.',
  });

export function unlessTooDeep<T>(source: SourceFile, parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (!isOverflow(error)) throw error;
    refuseDepth(source);
    return undefined;
  }
}
