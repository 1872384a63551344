export interface Position {
  /** From 1. */
  readonly line: number;
  /** From 1. */
  readonly column: number;
}

const CONTEXT_LINES = 2;
const REACH = 80;

export const LINE_BREAK = /\r\n|[\r\n\u2028\u2029]/;

function codeFrame(code: string, { line, column }: Position): string {
  const first = Math.max(1, line - CONTEXT_LINES);
  // A minified line is cut to the part around the caret.
  const left = Math.max(0, column - 1 - REACH);
  const gutter = (label: string | number): string =>
    `${`${label}`.padStart(`${line}`.length + 2)} | `;
  const shown = code
    .split(LINE_BREAK, line)
    .slice(first - 1)
    .map(
      (text, index) =>
        gutter(first + index) + text.slice(left, left + 2 * REACH).replace(/\p{Cc}/gu, ' '),
    );
  return [...shown, `${gutter('')}${' '.repeat(Math.max(0, column - 1 - left))}^`].join('\n');
}

export function placeAt(source: string, offset: number): Position & { readonly source: string } {
  const lines = source.slice(0, offset).split(LINE_BREAK);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1, source };
}

/** Source that cannot be read as JavaScript. The message has the place and the code frame. */
export class JavaScriptError extends Error {
  override readonly name = 'JavaScriptError';
  /** Marks the error as the user's to mend, as in @calmjs/core. */
  readonly code = 'ERR_CALMJS';
  readonly line: number | undefined;
  readonly column: number | undefined;
  readonly frame: string | undefined;

  constructor(
    readonly reason: string,
    readonly file: string,
    at?: Position & { readonly source: string },
  ) {
    const frame = at && codeFrame(at.source, at);
    super(at ? `${file}:${at.line}:${at.column}: ${reason}\n${frame}` : `${file}: ${reason}`);
    this.line = at?.line;
    this.column = at?.column;
    this.frame = frame;
  }
}

/** Source that is nested more deeply than the parsers can follow. */
export class NestingError extends JavaScriptError {}

export const UNNAMED = '<input>';

/** The libraries recurse, so deep nesting ends in a stack overflow: that becomes a refusal. */
export function refusingDeepNesting<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const isOverflow = error instanceof Error && /call stack size|stack space/i.test(error.message);
    if (!isOverflow || error instanceof JavaScriptError) throw error;
    throw new NestingError('the code is nested too deeply to be processed', file);
  }
}
