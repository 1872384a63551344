import type * as acorn from 'acorn';
import { parseWith } from './parse.js';

/** A comment that names a file's own source map, or the file. In an artifact it misleads. */
export const MAP_COMMENT =
  /\/\/[#@] ?source(?:Mapping)?URL=[^\s'"`#@]*(?:(?<!\/\/)[#@][^\s'"`#@]*)*(?=[ \t]*$)|\/\*[#@] ?source(?:Mapping)?URL=[^\s'"`*]* ?\*\//gm;

/** Those that are comments, and not part of a string. Only a doubt makes it parse the code. */
export function mapComments(code: string, file: string): { text: string; start: number }[] {
  if (!code.includes('URL=')) return [];
  const found = [...code.matchAll(MAP_COMMENT)].map((match) => ({
    text: match[0],
    start: match.index,
  }));
  const end = code.trimEnd().length;
  if (found.every(({ text, start }) => start + text.length === end)) return found;
  let comments: acorn.Comment[] = [];
  parseWith(code, { file }, () => {
    comments = [];
    return { ecmaVersion: 'latest', onComment: comments };
  });
  const starts = new Set(comments.map(({ start }) => start));
  return found.filter(({ start }) => starts.has(start));
}
