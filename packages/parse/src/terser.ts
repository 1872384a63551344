import { createRequire } from 'node:module';
import type { FormatOptions } from 'terser';
import { JavaScriptError, refusingDeepNesting, UNNAMED } from './errors.js';
import type { Transformed } from './esbuild.js';
import { type Program, parseLean } from './parse.js';

export interface Input {
  readonly code: string;
  /** Its name in errors and in the source map. */
  readonly file?: string | undefined;
}

export interface TerserSettings {
  readonly renameLocals?: boolean | undefined;
  readonly renameGlobals?: boolean | undefined;
  readonly asciiOnly?: boolean | undefined;
  readonly sourceMap?: unknown;
}

/** terser's keys are `#0`, `#1`...: two inputs may share a name, and a name may be `__proto__`. */
export const inputIndex = (key: string | null | undefined): number => Number(key?.slice(1));

function explain(error: unknown, inputs: readonly Input[]): unknown {
  const {
    filename,
    line,
    col = 0,
    message,
  } = error as Error & { filename?: string; line?: number; col?: number };
  const input = inputs[inputIndex(filename)];
  if (!input || line === undefined) return error;
  const at = { line, column: col + 1, source: input.code };
  return new JavaScriptError(
    `the printer cannot handle this: ${message}`,
    input.file ?? UNNAMED,
    at,
  );
}

const isStrict = ({ body }: Program): boolean =>
  body.some((node) => 'directive' in node && node.directive === 'use strict');

/** Prints the inputs as one program, without changing any expression. */
export function runTerser(
  inputs: readonly Input[],
  settings: TerserSettings,
  format: FormatOptions,
): Transformed {
  // Parsing first gives every command the same syntax errors.
  const programs = inputs.map(({ code, file = UNNAMED }) => parseLean(code, file));
  if (!programs[0]) return { code: '', map: '' };
  const terser: typeof import('terser') = createRequire(import.meta.url)('terser');
  const { renameLocals, renameGlobals = false, asciiOnly = false } = settings;
  // The first input's "use strict" would reach the others; after a statement it is no directive.
  const guard: Record<string, string> =
    isStrict(programs[0]) && !programs.every(isStrict) ? { guard: 'void 0;' } : {};
  const files = {
    ...guard,
    ...Object.fromEntries(inputs.map(({ code }, index) => [`#${index}`, code])),
  };
  const names = inputs.map(({ file = UNNAMED }) => file).join(' + ');
  const { code = '', map } = refusingDeepNesting(names, () => {
    try {
      return terser.minify_sync(files, {
        compress: false,
        mangle: renameLocals || renameGlobals ? { toplevel: renameGlobals } : false,
        parse: {
          bare_returns: true,
          module: programs.every(({ sourceType }) => sourceType === 'module'),
        } as object,
        sourceMap: settings.sourceMap ? { includeSources: true } : false,
        format: { ...format, ascii_only: asciiOnly, quote_style: 3, keep_quoted_props: true },
      });
    } catch (error) {
      throw explain(error, inputs);
    }
  });
  // Inputs that are valid apart may clash when joined, as a module and a sloppy script do.
  if (inputs.length > 1) parseLean(code, `${names}, once joined`);
  return { code, map: typeof map === 'string' ? map : '' };
}
