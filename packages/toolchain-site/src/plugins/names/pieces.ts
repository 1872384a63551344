// A file as the pieces of JavaScript that are written in it, each at its true line.
import type { File, Node } from '@babel/types';
import type { CodePiece } from '../../site/language.js';
import { parseScript } from '../scripts/parse.js';

export interface ParsedPiece {
  readonly tree: File;
  readonly nodes: readonly Node[];
  readonly isInTemplate: boolean;
  /** The line of the file on which something of this piece starts. */
  lineOf(located: Pick<Node, 'loc'>): number;
}

/** What stands in a template may be an expression, statements, or the parameters of a slot. */
const asScripts = ({ code, isInTemplate }: CodePiece): string[] =>
  isInTemplate ? [`(${code}\n)`, code, `(${code}\n) => {}`] : [code];

/** Undefined if the piece has a fault of syntax. */
export function parsePiece(piece: CodePiece): ParsedPiece | undefined {
  for (const code of asScripts(piece)) {
    const parsed = parseScript(code, piece.extension);
    if (!parsed) continue;
    return {
      ...parsed,
      isInTemplate: !!piece.isInTemplate,
      lineOf: ({ loc }) => piece.line + (loc?.start.line ?? 1) - 1,
    };
  }
  return undefined;
}
