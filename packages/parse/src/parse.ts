import { createRequire } from 'node:module';
import type * as acorn from 'acorn';
import { JavaScriptError, refusingDeepNesting, UNNAMED } from './errors.js';

/** An ESTree program. */
export interface Program extends acorn.Program {
  comments?: acorn.Comment[];
}

export interface ParseOptions {
  /** For error messages. */
  readonly file?: string | undefined;
  /** Collect the comments in `program.comments`. */
  readonly comments?: boolean | undefined;
  /** Default: a script, unless only a module parses. */
  readonly sourceType?: 'script' | 'module' | undefined;
}

interface AcornError extends SyntaxError {
  readonly pos: number;
  readonly raisedAt: number;
  readonly loc: acorn.Position;
}

const isAcornError = (error: unknown): error is AcornError =>
  error instanceof SyntaxError && 'loc' in error && !/stack space/.test(error.message);

type Settings = Omit<acorn.Options, 'sourceType'>;

// Loaded on first use: a webpack build of plain sources parses nothing itself.
let library: typeof acorn | undefined;

export function loadAcorn(): typeof acorn {
  library ??= createRequire(import.meta.url)('acorn') as typeof acorn;
  return library;
}

function attempt(code: string, settings: Settings, sourceType: 'script' | 'module') {
  try {
    // CommonJS allows a return at the top level.
    const allowReturnOutsideFunction = sourceType === 'script';
    return loadAcorn().parse(code, {
      ...settings,
      sourceType,
      allowReturnOutsideFunction,
      ranges: true,
    });
  } catch (error) {
    if (isAcornError(error)) return error;
    throw error;
  }
}

/** `settings` is called for each attempt, so that what an abandoned one collected is dropped. */
export function parseWith(code: string, options: ParseOptions, settings: () => Settings): Program {
  const { file = UNNAMED, sourceType } = options;
  return refusingDeepNesting(file, () => {
    const first = attempt(code, settings(), sourceType ?? 'script');
    if (!(first instanceof Error)) return first;
    const second = sourceType ? first : attempt(code, settings(), 'module');
    if (!(second instanceof Error)) return second;
    // The reading that got further is the one that the author meant.
    const { message, loc } = second.raisedAt > first.raisedAt ? second : first;
    const at = { line: loc.line, column: loc.column + 1, source: code };
    throw new JavaScriptError(`syntax error: ${message.replace(/ \(\d+:\d+\)$/, '')}`, file, at);
  });
}

/** Parses JavaScript to ESTree. Every node has `start`, `end`, `range` and `loc`. */
export function parse(code: string, options: ParseOptions = {}): Program {
  let comments: acorn.Comment[] = [];
  const program = parseWith(code, options, () => {
    comments = [];
    return {
      ecmaVersion: 'latest',
      locations: true,
      ...(options.comments && { onComment: comments }),
    };
  });
  return options.comments ? Object.assign(program, { comments }) : program;
}

/** For analysis: without `loc`, which would take a third more time. */
export function parseLean(code: string, file: string): Program {
  return parseWith(code, { file }, () => ({ ecmaVersion: 'latest' }));
}

/** Whether the code is a script that needs nothing newer than this edition. */
export function fitsEdition(code: string, file: string, edition: 2017): boolean {
  const result = refusingDeepNesting(file, () =>
    attempt(code, { ecmaVersion: edition, allowHashBang: false }, 'script'),
  );
  return !(result instanceof Error);
}
