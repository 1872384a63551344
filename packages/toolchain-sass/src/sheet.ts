import type { SourceMap } from '@calmjs/core';
import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';

/** From this offset on, the CSS comes from this place. Lines and columns count from 0. */
export interface Mark {
  readonly offset: number;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** CSS that knows where it comes from, in a form that can be cut and joined. */
export interface Sheet {
  readonly css: string;
  readonly marks: readonly Mark[];
}

const lineStarts = (css: string): number[] => [
  0,
  ...Array.from(css.matchAll(/\n/g), ({ index }) => index + 1),
];

export function markedSheet(
  css: string,
  mappings: string,
  files: readonly (string | undefined)[],
): Sheet {
  const starts = lineStarts(css);
  const marks = decode(mappings).flatMap((segments, row) =>
    segments.flatMap(([at, source = -1, line = 0, column = 0]) => {
      const file = files[source];
      return file ? { offset: (starts[row] ?? 0) + at, file, line, column } : [];
    }),
  );
  return { css, marks };
}

/** The index of the first mark at or after an offset. */
function markIndex({ marks }: Sheet, offset: number): number {
  let [low, high] = [0, marks.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((marks[middle]?.offset ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const marksBetween = (sheet: Sheet, start: number, end: number): Mark[] =>
  sheet.marks.slice(markIndex(sheet, start), markIndex(sheet, end));

const shifted = (marks: readonly Mark[], by: number): Mark[] =>
  marks.map((mark) => ({ ...mark, offset: mark.offset + by }));

export function slice(sheet: Sheet, start: number, end = sheet.css.length): Sheet {
  return {
    css: sheet.css.slice(start, end),
    marks: shifted(marksBetween(sheet, start, end), -start),
  };
}

export function join(parts: readonly (Sheet | string)[]): Sheet {
  let css = '';
  const marks = parts.flatMap((part) => {
    const start = css.length;
    css += typeof part === 'string' ? part : part.css;
    return typeof part === 'string' ? [] : shifted(part.marks, start);
  });
  return { css, marks };
}

export function sourceMapOf({ css, marks }: Sheet, texts: ReadonlyMap<string, string>): SourceMap {
  const starts = lineStarts(css);
  const rows = starts.map((): SourceMapSegment[] => []);
  const indexes = new Map<string, number>();
  let row = 0;
  for (const { offset, file, line, column } of marks) {
    while ((starts[row + 1] ?? Infinity) <= offset) row++;
    const index = indexes.get(file) ?? indexes.size;
    indexes.set(file, index);
    rows[row]?.push([offset - (starts[row] ?? 0), index, line, column]);
  }
  const sources = [...indexes.keys()];
  const sourcesContent = sources.map((file) => texts.get(file) ?? null);
  return { version: 3, sources, sourcesContent, names: [], mappings: encode(rows) };
}
