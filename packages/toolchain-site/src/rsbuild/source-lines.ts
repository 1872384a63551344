// Rspack counts the lines of what the loaders made, so a line of the source is found by its text.
import { isFile, readText, splitLines } from '@calmjs/core/internal/files';

const squeeze = (text: string): string => text.replace(/\s/g, '').replace(/["`]/g, "'");

const wordsOf = (text: string): string[] => text.match(/[\w$]+/g) ?? [];

/** With comments left empty. */
function codeLines(file: string): string[] {
  const lines = isFile(file) ? splitLines(readText(file, () => {})) : [];
  return lines.map((line) => (/^\s*(\/\/|\/?\*)/.test(line) ? '' : line));
}

/** The first line with the first of these texts that the file has. */
export function lineWith(file: string, ...texts: (string | undefined)[]): number | undefined {
  const code = codeLines(file).map(squeeze);
  for (const text of texts) {
    const index = text ? code.findIndex((line) => line.includes(squeeze(text))) : -1;
    if (index >= 0) return index + 1;
  }
  return undefined;
}

/** The line that was compiled to `text`, which Rspack has as line `counted`. Undefined if it cannot be told. */
export function lineBehind(file: string, text: string, counted: number): number | undefined {
  const lines = codeLines(file);
  const [whole, words] = [squeeze(text.replace(/;$/, '')), wordsOf(text)];
  const hasText = (line: string): boolean => squeeze(line).includes(whole);
  // Compiling takes out the types between the words.
  const hasWords = (line: string): boolean =>
    wordsOf(line).reduce((seen, word) => seen + Number(word === words[seen]), 0) === words.length;
  if (hasText(lines[counted - 1] ?? '')) return counted;
  const [found = []] = (words.length > 0 ? [hasText, hasWords] : [])
    .map((test) => lines.flatMap((line, index) => (test(line) ? index + 1 : [])))
    .filter(({ length }) => length > 0);
  return found.length === 1 || words.length > 1 ? found[0] : undefined;
}
