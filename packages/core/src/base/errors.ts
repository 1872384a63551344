/** A failure that the user can mend. The command line prints it without a stack trace. */
export class CalmjsError extends Error {
  override readonly name = 'CalmjsError';
  readonly code = 'ERR_CALMJS';
  /** The next step to take. */
  readonly hint: string | undefined;

  constructor(message: string, options: { hint?: string | undefined; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.hint = options.hint;
  }
}

/** Goes by `code`, since plugins and @calmjs/parse cannot import the class. */
export function isUserError(error: unknown): error is Error & { hint?: string | undefined } {
  return errorCode(error) === 'ERR_CALMJS';
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Says whose fault a user error is, and keeps its hint. Other errors come back as they are. */
export function withContext(context: string, error: unknown, hint?: string): unknown {
  if (!isUserError(error)) return error;
  return new CalmjsError(`${context}: ${error.message}`, {
    hint: error.hint ?? hint,
    cause: error,
  });
}

const CARET_REACH = 100;

/** A line with a caret under `column` (from 0). A long line is cut to the part around it. */
export function pointAt(line: string, column: number): string {
  const start = Math.max(0, column - CARET_REACH);
  const shown = line.slice(start, column + CARET_REACH).replace(/\p{Cc}/gu, ' ');
  return `    ${shown}\n    ${' '.repeat(column - start)}^`;
}
