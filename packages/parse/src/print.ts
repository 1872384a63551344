import { createRequire } from 'node:module';
import MagicString from 'magic-string';
import type { FormatOptions } from 'terser';
import { JavaScriptError, refusingDeepNesting, UNNAMED } from './errors.js';
import type { Transformed } from './esbuild.js';
import { parseLean, parseWith } from './parse.js';
import { applyEdits } from './source-maps.js';

export interface Input {
  readonly code: string;
  /** Its name in errors and in the source map. */
  readonly file?: string | undefined;
}

export interface PrintOptions {
  /** Give local variables short names. */
  readonly renameLocals?: boolean | undefined;
  /** Do that to top-level names too. Code outside the inputs can no longer reach them. */
  readonly renameGlobals?: boolean | undefined;
  /**
   * `true` gives `map`. `'inline'` also appends it to the code, and `{ url }` appends a pointer
   * to where you will put it.
   */
  readonly sourceMap?: boolean | 'inline' | { readonly url: string } | undefined;
  /** The output's name, for the map. */
  readonly outputFile?: string | undefined;
  /** Gives an input's name in the map. Default: its `file`. */
  readonly sourceName?: ((file: string) => string) | undefined;
  /** Escape what is not ASCII in names, strings and regular expressions. */
  readonly asciiOnly?: boolean | undefined;
}

export interface PrettyOptions extends PrintOptions {
  /** A number of spaces, or a tab. Default: 4. */
  readonly indent?: number | '\t' | undefined;
  /** Default: true. */
  readonly comments?: boolean | undefined;
}

export interface MinifyOptions extends PrintOptions {
  /** Leave out the last semicolon of each block and of the program. */
  readonly dropSemicolons?: boolean | undefined;
}

export interface Printed {
  readonly code: string;
  /** JSON. */
  readonly map: string | undefined;
}

type Inputs = string | readonly Input[];

const toList = (inputs: Inputs): readonly Input[] =>
  typeof inputs === 'string' ? [{ code: inputs }] : inputs;

/** terser's keys are `#0`, `#1`...: two inputs may share a name, and a name may be `__proto__`. */
const inputAt = (inputs: readonly Input[], key: string | undefined) =>
  inputs[Number(key?.slice(1))];

function explain(error: unknown, inputs: readonly Input[]): unknown {
  const {
    filename,
    line,
    col = 0,
    message,
  } = error as Error & { filename?: string; line?: number; col?: number };
  const input = inputAt(inputs, filename);
  if (!input || line === undefined) return error;
  const at = { line, column: col + 1, source: input.code };
  return new JavaScriptError(
    `the printer cannot handle this: ${message}`,
    input.file ?? UNNAMED,
    at,
  );
}

function runTerser(given: Inputs, options: PrintOptions, format: FormatOptions): Transformed {
  const inputs = toList(given);
  // Parsing first gives every command the same syntax errors.
  const programs = inputs.map(({ code, file = UNNAMED }) => parseLean(code, file));
  if (inputs.length === 0) return { code: '', map: '' };
  const terser: typeof import('terser') = createRequire(import.meta.url)('terser');
  const { renameLocals, renameGlobals = false, asciiOnly = false } = options;
  const files = Object.fromEntries(inputs.map(({ code }, index) => [`#${index}`, code]));
  const { code = '', map } = refusingDeepNesting(
    inputs.map(({ file = UNNAMED }) => file).join(', '),
    () => {
      try {
        return terser.minify_sync(files, {
          compress: false,
          mangle: renameLocals || renameGlobals ? { toplevel: renameGlobals } : false,
          parse: {
            bare_returns: true,
            module: programs.every(({ sourceType }) => sourceType === 'module'),
          } as object,
          sourceMap: options.sourceMap ? { includeSources: true } : false,
          format: { ...format, ascii_only: asciiOnly, quote_style: 3, keep_quoted_props: true },
        });
      } catch (error) {
        throw explain(error, inputs);
      }
    },
  );
  return { code, map: typeof map === 'string' ? map : '' };
}

function finish({ code, map }: Transformed, inputs: Inputs, options: PrintOptions): Printed {
  const { sourceMap, outputFile, sourceName = (file) => file } = options;
  if (!sourceMap || !map) return { code, map: undefined };
  const { sources, ...rest }: { sources: string[] } = JSON.parse(map);
  const names = sources.map((key) => sourceName(inputAt(toList(inputs), key)?.file ?? UNNAMED));
  const json = JSON.stringify({ ...rest, file: outputFile, sources: names });
  if (sourceMap === true) return { code, map: json };
  const url =
    sourceMap === 'inline'
      ? `data:application/json;base64,${Buffer.from(json).toString('base64')}`
      : sourceMap.url.replace(/\s/g, encodeURIComponent);
  return { code: `${code.trimEnd()}\n//# sourceMappingURL=${url}\n`, map: json };
}

/** Turns one space of indentation into one tab, which moves no column of the map. */
function indentWithTabs(code: string): string {
  const starts = new Set<number>();
  parseWith(code, {}, () => ({
    ecmaVersion: 'latest',
    onComment: (_block, _text, start) => starts.add(start),
    onToken({ type, start, end }) {
      // Space at the start of a line inside a template is text.
      const isText = type.label === 'template' || type.label === 'invalidTemplate';
      if (isText) starts.add(-end - 1);
      else if (!starts.has(-start - 1)) starts.add(start);
    },
  }));
  return code.replace(/^ +/gm, (spaces, at: number) =>
    starts.has(at + spaces.length) ? '\t'.repeat(spaces.length) : spaces,
  );
}

/** terser always drops the semicolon before a closing brace, and always keeps the program's last. */
function settleSemicolons(printed: Transformed, options: MinifyOptions): Transformed {
  if (options.dropSemicolons) {
    const code = printed.code.replace(/;$/, '');
    try {
      // The last semicolon is needed when it is a whole statement, as in `while (f());`.
      if (code.endsWith(')') || code.endsWith('else') || code.endsWith(':'))
        parseLean(code, UNNAMED);
      return { ...printed, code };
    } catch {
      return printed;
    }
  }
  let omitted: number[] = [];
  parseWith(printed.code, {}, () => {
    omitted = [];
    return { ecmaVersion: 'latest', onInsertedSemicolon: (end) => omitted.push(end) };
  });
  const edits = new MagicString(printed.code);
  for (const end of omitted) edits.appendLeft(end, ';');
  return applyEdits(edits, printed, UNNAMED, printed.map !== '');
}

/** Lays the code out, one statement to a line. Several inputs are joined in order. */
export function prettyPrint(inputs: Inputs, options: PrettyOptions = {}): Printed {
  const { indent = 4, comments = true } = options;
  const { code, map } = runTerser(inputs, options, {
    beautify: true,
    indent_level: indent === '\t' ? 1 : indent,
    // An input's pointer to its own map would be wrong in the output.
    comments: comments && /^(?![#@] sourceMappingURL=)/,
    keep_numbers: true,
    preserve_annotations: true,
    inline_script: false,
  });
  const text = indent === '\t' ? indentWithTabs(code) : code;
  return finish({ code: text ? `${text}\n` : '', map }, inputs, options);
}

/** Removes space and comments, except licences. Several inputs are joined in order. */
export function minify(inputs: Inputs, options: MinifyOptions = {}): Printed {
  const printed = runTerser(inputs, options, { comments: 'some' });
  return finish(settleSemicolons(printed, options), inputs, options);
}
