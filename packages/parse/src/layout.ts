import { eachMapping, TraceMap } from '@jridgewell/trace-mapping';
import MagicString from 'magic-string';
import { LINE_BREAK, UNNAMED } from './errors.js';
import type { Transformed } from './esbuild.js';
import { parse, parseWith } from './parse.js';
import { applyEdits } from './source-maps.js';
import { type Input, inputIndex } from './terser.js';

/** An input's pointer to its own source map would be wrong in the output. */
const KEPT_COMMENT = /^(?![#@] sourceMappingURL=)/;

interface Line {
  readonly start: number;
  readonly text: string;
  /** False inside a template or a comment, where white space is content. */
  readonly startsInCode: boolean;
}

function linesOf(code: string): Line[] {
  const spans: [number, number][] = [];
  parseWith(code, {}, () => {
    spans.length = 0;
    return {
      ecmaVersion: 'latest',
      onComment: (_block, _text, start, end) => spans.push([start, end]),
      onToken: ({ type, start, end }) =>
        /template|string/i.test(type.label) && spans.push([start, end]),
    };
  });
  spans.sort(([a], [b]) => a - b);
  let next = 0;
  let start = 0;
  return code.split('\n').map((text) => {
    // The line break before this line is at `start - 1`.
    while ((spans[next]?.[1] ?? start) < start) next++;
    const line = { start, text, startsInCode: (spans[next]?.[0] ?? start) >= start };
    start += text.length + 1;
    return line;
  });
}

/** Turns one space of indentation into one tab, which moves no column of the map. */
export function indentWithTabs(code: string): string {
  const tabbed = ({ text, startsInCode }: Line): string =>
    startsInCode ? text.replace(/^ +/, (spaces) => '\t'.repeat(spaces.length)) : text;
  return linesOf(code).map(tabbed).join('\n');
}

interface Place {
  readonly input: number;
  readonly line: number;
  readonly column: number;
}

const byPlace = (a: Place, b: Place): number =>
  a.input - b.input || a.line - b.line || a.column - b.column;

const keyOf = ({ input, line, column }: Place): string => `${input}:${line}:${column}`;

/** terser's `comments` option. It notes the comments that terser gets to print. */
export function commentFilter(printed: Set<string>) {
  return (
    _node: unknown,
    comment: { value: string; line: number; col: number; file?: string },
  ): boolean => {
    printed.add(
      keyOf({ input: inputIndex(comment.file), line: comment.line, column: comment.col }),
    );
    return KEPT_COMMENT.test(comment.value);
  };
}

function commentsOf({ code }: Input, input: number) {
  return (parse(code, { comments: true }).comments ?? [])
    .filter(({ value, start }) => KEPT_COMMENT.test(value) && !code.startsWith('#!', start))
    .map(({ start, end, loc }) => ({
      input,
      line: loc?.start.line ?? 1,
      column: loc?.start.column ?? 0,
      text: code.slice(start, end).split(LINE_BREAK).join('\n'),
    }));
}

/**
 * terser drops a comment that has no node after it, such as the last thing in an array. This puts each on a
 * line of its own after the code that it followed. `printed.map` tells where that is.
 */
export function restoreComments(
  inputs: readonly Input[],
  printed: Transformed,
  seen: ReadonlySet<string>,
): Transformed {
  const lost = inputs.flatMap(commentsOf).filter((comment) => !seen.has(keyOf(comment)));
  if (lost.length === 0) return printed;

  const tokens: (Place & { readonly row: number })[] = [];
  eachMapping(
    new TraceMap(printed.map),
    ({ source, originalLine, originalColumn, generatedLine }) => {
      if (source === null) return;
      tokens.push({
        input: inputIndex(source),
        line: originalLine,
        column: originalColumn,
        row: generatedLine - 1,
      });
    },
  );
  tokens.sort(byPlace);
  const lines = linesOf(printed.code);
  const edits = new MagicString(printed.code);
  for (const comment of lost) {
    let row = tokens.findLast((token) => byPlace(token, comment) < 0)?.row ?? 0;
    const indent = /^\s*/.exec(lines[row]?.text ?? '')?.[0];
    while (lines[row + 1]?.startsInCode === false) row++;
    const { start = 0, text = '' } = lines[row] ?? {};
    edits.appendLeft(start + text.length, `\n${indent}${comment.text}`);
  }
  return applyEdits(edits, printed, UNNAMED, true);
}
