// Rspack counts the lines of what the loaders made, so a line of the source is found by its text.
import { readTextIfAny, splitLines } from '@calmjs/core/internal/files';

/** Compiling may change white space and the kind of quotes, so neither is compared. */
const normalize = (text: string): string => text.replace(/\s/g, '').replace(/["`]/g, "'");

const wordsOf = (text: string): string[] => text.match(/[\w$]+/g) ?? [];

/** The lines of a file, with those of comments left empty. */
const codeLinesOf = (file: string): string[] =>
  splitLines(readTextIfAny(file)).map((line) => (/^\s*(\/\/|\/?\*)/.test(line) ? '' : line));

/** Tries each text in turn, and gives the first line of the file that has it. */
export function lineWith(file: string, ...texts: (string | undefined)[]): number | undefined {
  const lines = codeLinesOf(file).map(normalize);
  for (const text of texts) {
    const index = text ? lines.findIndex((line) => line.includes(normalize(text))) : -1;
    if (index >= 0) return index + 1;
  }
  return undefined;
}

/** Whether a line has these words in this order. Compiling takes out the types between them. */
function hasInOrder(line: string, words: readonly string[]): boolean {
  let found = 0;
  for (const word of wordsOf(line)) if (word === words[found]) found++;
  return found === words.length;
}

/** The line of the source that was compiled to `code`. Undefined if it cannot be told. */
export function lineBehind(file: string, code: string, compiledLine: number): number | undefined {
  const lines = codeLinesOf(file);
  const statement = normalize(code.replace(/;$/, ''));
  const hasStatement = (line: string): boolean => normalize(line).includes(statement);
  if (hasStatement(lines[compiledLine - 1] ?? '')) return compiledLine;

  const words = wordsOf(code);
  if (words.length === 0) return undefined;
  const linesThat = (matches: (line: string) => boolean): number[] =>
    lines.flatMap((line, index) => (matches(line) ? index + 1 : []));
  const exact = linesThat(hasStatement);
  const found = exact.length > 0 ? exact : linesThat((line) => hasInOrder(line, words));
  // One word says too little to choose among several lines.
  return found.length === 1 || words.length > 1 ? found[0] : undefined;
}
