// The calls in a file that are given a text, from which xgettext and Babel pick the messages.
import type { Comment } from '@babel/types';
import { splitLines } from '@calmjs/core/internal/files';
import { isCall, nameIn, withoutTypes } from '../scripts/pass.js';
import { type Call, constantText, helperUses } from './helper-calls.js';
import type { ParsedPiece } from './pieces.js';

export interface TextCall {
  /** A helper has its exported name here, whatever the file calls it. */
  readonly name: string;
  /** That of the first text. */
  readonly line: number;
  /** Null stands for an argument that is computed. */
  readonly arguments: readonly (string | null)[];
  /** The lines of the comments just before it, which may be meant for translators. */
  readonly comments: readonly string[];
}

interface PlacedComment {
  readonly first: number;
  readonly last: number;
  readonly lines: readonly string[];
}

function commentsIn({ tree, lineOf }: ParsedPiece): PlacedComment[] {
  return (tree.comments ?? []).map((comment: Comment) => {
    const written = splitLines(comment.value);
    const first = lineOf({ loc: comment.loc ?? null });
    const lines = written.map((line) => line.replace(/^\s*\*?/, '').trim()).filter(Boolean);
    return { first, last: first + written.length - 1, lines };
  });
}

/** The unbroken run of comments that ends on one of these lines. */
function commentsBefore(comments: readonly PlacedComment[], from: number, to: number): string[] {
  const run: PlacedComment[] = [];
  let earliest = from;
  for (const comment of comments.toReversed()) {
    if (comment.last > to) continue;
    if (comment.last < earliest) break;
    run.unshift(comment);
    earliest = Math.min(earliest, comment.first - 1);
  }
  return run.flatMap(({ lines }) => lines);
}

function calledName({ callee }: Call): string | undefined {
  const plain = withoutTypes(callee);
  const name = plain.type === 'Identifier' ? plain.name : nameIn(plain);
  return name && /^[\w$]+$/.test(name) ? name : undefined;
}

export function textCalls(pieces: readonly ParsedPiece[], isComponent: boolean): TextCall[] {
  const helpers = new Map(helperUses(pieces, isComponent).map((use) => [use.call, use.helper]));
  const comments = pieces.flatMap(commentsIn).sort((a, b) => a.first - b.first);
  const calls = pieces.flatMap(({ nodes, lineOf }) =>
    nodes
      .filter(isCall)
      .sort((a, b) => (a.start ?? 0) - (b.start ?? 0))
      .flatMap((call): TextCall[] => {
        const name = helpers.get(call) ?? calledName(call);
        const texts = call.arguments.map((argument) => constantText(argument) ?? null);
        const first = call.arguments[texts.findIndex((text) => text !== null)];
        if (!name || !first) return [];
        const line = lineOf(first);
        const before = commentsBefore(comments, lineOf(call) - 1, line);
        return [{ name, line, arguments: texts, comments: before }];
      }),
  );
  return calls.sort((a, b) => a.line - b.line);
}
