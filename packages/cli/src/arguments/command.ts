import type { Options } from 'yargs';
import type { Terminal } from '../output/terminal.js';

export type Flags = Readonly<Record<string, Options>>;

/** A mistake in the command line itself: exit code 2. */
export class UsageError extends Error {
  constructor(
    message: string,
    readonly hint = 'Run with --help for the usage and examples.',
  ) {
    super(message);
  }
}

/** The parsed command line. */
export class Arguments {
  constructor(
    private readonly values: Readonly<Record<string, unknown>>,
    /** What follows the command's name and is no flag. */
    readonly positionals: readonly string[],
    /** What follows `--`, for a command that passes it on. */
    readonly passedOn: readonly string[] = [],
  ) {}

  /** Every value of a repeated flag. */
  all(name: string): string[] {
    return [this.values[name] ?? []].flat().map(String);
  }

  /** The last value counts. */
  text(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  flag(name: string): boolean {
    return this.text(name) === 'true';
  }

  /** Repeated and comma-separated values. Commas inside `pkg[a,b]` stay. */
  list(name: string): string[] {
    return this.all(name)
      .flatMap((value) => value.match(/(?:\[[^\]]*\]|[^,])+/g) ?? [])
      .map((item) => item.trim())
      .filter(Boolean);
  }

  /** A number that is zero or more. */
  number(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
    throw new UsageError(`--${name} takes a number, not '${text}'`);
  }

  packages(from = 0): string[] {
    const packages = this.positionals.slice(from);
    if (packages.length === 0) throw new UsageError('name at least one Python package');
    return packages;
  }
}

export interface Command {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly description: string;
  /** For the usage line, such as `PACKAGE...`. */
  readonly operands?: string;
  readonly flags?: Flags;
  /** A command line and what it does. */
  readonly examples: readonly (readonly [string, string])[];
  readonly subcommands?: readonly Command[];
  /** Runs when no subcommand is named. It takes only its own flags. */
  readonly fallback?: Command;
  /** Whether what follows `--` is for a child process rather than more operands. */
  readonly passesOn?: boolean;
  /** Gives false when it has reported a failure itself. */
  run?(args: Arguments, terminal: Terminal): Promise<boolean>;
}

export const toggle = (describe: string, ...alias: string[]): Options => ({
  type: 'boolean',
  describe,
  alias,
});

export const value = (describe: string, ...alias: string[]): Options => ({
  type: 'string',
  requiresArg: true,
  describe,
  alias,
});

export const choice = (
  describe: string,
  choices: readonly string[],
  ...alias: string[]
): Options => ({
  ...value(describe, ...alias),
  choices,
});
