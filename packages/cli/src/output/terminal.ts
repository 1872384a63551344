import type { Logger } from '@calmjs/core';
import { errorCode, errorMessage, isUserError } from '@calmjs/core/internal/base';
import picocolors from 'picocolors';
import { Progress } from './progress.js';

type Colors = ReturnType<typeof picocolors.createColors>;

const colorsFor = (stream: NodeJS.WriteStream): Colors =>
  picocolors.createColors(!!stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb');

function explain(error: unknown): { message: string; hint: string | undefined } {
  if (isUserError(error)) return { message: error.message, hint: error.hint };
  if (error instanceof Error && 'syscall' in error) {
    const isFull = errorCode(error) === 'ENOSPC';
    return {
      message: error.message,
      hint: isFull ? 'Free some space and run the command again.' : undefined,
    };
  }
  return {
    message: `unexpected failure: ${errorMessage(error)}`,
    hint: 'Run with -d to see where.',
  };
}

/** All output goes through here: data to stdout, messages to stderr. */
export class Terminal implements Logger {
  readonly verbose: boolean;
  /** For data. */
  readonly colors = colorsFor(process.stdout);
  readonly #paint = colorsFor(process.stderr);
  readonly #said = new Set<string>();
  readonly #progress = new Progress(
    process.stderr,
    !!process.stderr.isTTY && process.env.TERM !== 'dumb',
  );
  #isRetrying = false;

  constructor(
    private readonly level: number,
    private readonly debug: boolean,
  ) {
    this.verbose = level > 0;
  }

  /** A message that even `-q` lets through. */
  say(text: string): void {
    if (this.#isRetrying && this.#said.has(text)) return;
    this.#said.add(text);
    this.#progress.clear();
    process.stderr.write(`${text}\n`);
  }

  #sayOnce(text: string): void {
    if (!this.#said.has(text)) this.say(text);
  }

  data(text: string | Uint8Array): void {
    this.#progress.clear();
    process.stdout.write(text);
  }

  lines(lines: readonly string[]): void {
    this.data(lines.map((line) => `${line}\n`).join(''));
  }

  json(value: unknown): void {
    this.data(`${JSON.stringify(value, null, 2)}\n`);
  }

  info(message: string): void {
    if (this.verbose) this.#sayOnce(this.#paint.dim(message));
  }

  warn(message: string): void {
    if (this.level >= 0) this.#sayOnce(`${this.#paint.yellow('warning:')} ${message}`);
  }

  /** The line that a successful command ends with. */
  done(verb: string, rest: string): void {
    this.step();
    if (this.level >= 0) this.say(`${this.#paint.green(verb)} ${rest}`);
  }

  error(error: unknown): void {
    this.step();
    const { message, hint } = explain(error);
    // As one text, or a retry would show a new hint without its error.
    const advice = hint ? `\n${this.#paint.cyan('hint:')} ${hint}` : '';
    this.say(`${this.#paint.red('error:')} ${message}${advice}`);
    for (let cause = error; this.debug && cause instanceof Error; cause = cause.cause) {
      this.say(cause.stack ?? cause.message);
    }
  }

  /** A watch's next build. After a change it says everything again; a mere retry says only news. */
  beginRound(hasChanged: boolean): void {
    if (hasChanged) this.#said.clear();
    this.#isRetrying = !hasChanged;
  }

  /** Shows that some work is under way, until `end`. */
  begin(label: string): void {
    if (this.level >= 0) this.#progress.show('work', label);
  }

  end(): void {
    this.step();
    this.#progress.show('work');
  }

  during<T>(label: string, work: () => Promise<T>): Promise<T> {
    this.begin(label);
    return Promise.resolve()
      .then(work)
      .finally(() => this.end());
  }

  /** Shows a slow part of the work, until the next result or error. */
  step(label?: string): void {
    if (this.level >= 0) this.#progress.show('step', label);
  }
}
