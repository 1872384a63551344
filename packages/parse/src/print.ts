import MagicString from 'magic-string';
import { UNNAMED } from './errors.js';
import type { Transformed } from './esbuild.js';
import { commentFilter, indentWithTabs, restoreComments } from './layout.js';
import { parseLean, parseWith } from './parse.js';
import { applyEdits } from './source-maps.js';
import { type Input, inputIndex, runTerser } from './terser.js';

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

function finish({ code, map }: Transformed, inputs: Inputs, options: PrintOptions): Printed {
  const { sourceMap, outputFile, sourceName = (file) => file } = options;
  if (!sourceMap || !map) return { code, map: undefined };
  const { sources, ...rest }: { sources: string[] } = JSON.parse(map);
  const names = sources.map((key) => sourceName(toList(inputs)[inputIndex(key)]?.file ?? UNNAMED));
  const json = JSON.stringify({ ...rest, file: outputFile, sources: names });
  if (sourceMap === true) return { code, map: json };
  const url =
    sourceMap === 'inline'
      ? `data:application/json;base64,${Buffer.from(json).toString('base64')}`
      : sourceMap.url.replace(/\s/g, encodeURIComponent);
  return { code: `${code.trimEnd()}\n//# sourceMappingURL=${url}\n`, map: json };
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
  const settings = { ...options, sourceMap: options.sourceMap || comments };
  const seen = new Set<string>();
  const printed = runTerser(toList(inputs), settings, {
    beautify: true,
    indent_level: indent === '\t' ? 1 : indent,
    comments: comments && commentFilter(seen),
    keep_numbers: true,
    preserve_annotations: true,
    inline_script: false,
  });
  const { code, map } = comments ? restoreComments(toList(inputs), printed, seen) : printed;
  const text = indent === '\t' ? indentWithTabs(code) : code;
  return finish({ code: text ? `${text}\n` : '', map }, inputs, options);
}

/** Removes space and comments, except licences. Several inputs are joined in order. */
export function minify(inputs: Inputs, options: MinifyOptions = {}): Printed {
  const printed = runTerser(toList(inputs), options, { comments: 'some' });
  return finish(settleSemicolons(printed, options), inputs, options);
}
