import yargs, { type Argv, type AsyncCompletionFunction } from 'yargs';
import { Parser } from 'yargs/helpers';
import { Arguments, type Command, UsageError } from './command.js';
import { GLOBAL_FLAGS } from './common-flags.js';

// Every value stays the text that the user typed.
const CONFIGURATION = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'parse-numbers': false,
  'parse-positional-numbers': false,
  'populate--': true,
} as const;

/** The global flags and the command's name, read before the command's own flags are known. */
export function skim(argv: readonly string[]): Arguments {
  const flags = Object.entries(GLOBAL_FLAGS);
  const ofType = (type: string): string[] =>
    flags.filter(([, flag]) => flag.type === type).map(([name]) => name);
  const values = Parser([...argv], {
    configuration: CONFIGURATION,
    alias: Object.fromEntries(flags.map(([name, { alias = [] }]) => [name, [alias].flat()])),
    boolean: ofType('boolean'),
    count: ofType('count'),
    string: ofType('string'),
  });
  return new Arguments(values, values._.map(String));
}

export interface Invocation {
  readonly command: Command;
  readonly args: Arguments;
}

function register(
  parser: Argv,
  command: Command,
  parents: readonly string[],
  choose: (invocation: Invocation) => void,
): void {
  const { name, aliases = [], description, operands = '', flags = {}, subcommands = [] } = command;
  const words = [...parents, name];
  parser.command(
    [name, ...aliases],
    description,
    (inner) => {
      const rest = subcommands.length > 0 ? 'COMMAND' : operands;
      inner
        .usage(`Usage: calmjs ${words.join(' ')} [options] ${rest}\n\n${description}`)
        .options(flags);
      for (const [line, effect] of command.examples) inner.example(line, effect);
      for (const subcommand of subcommands) register(inner, subcommand, words, choose);
    },
    (values) => {
      const given = values._.slice(words.length).map(String);
      const afterDashes = [values['--'] ?? []].flat().map(String);
      const args = command.passesOn
        ? new Arguments(values, given, afterDashes)
        : new Arguments(values, [...given, ...afterDashes]);
      choose({ command, args });
    },
  );
}

type Words = (error: Error | null, words: readonly string[] | undefined) => void;

/** Commands and flags as yargs knows them; where it has only flags to offer, Python packages. */
function completer(packageNames: () => Promise<readonly string[]>): AsyncCompletionFunction {
  const complete = (
    current: string,
    _: unknown,
    ask: (take: Words) => void,
    done: (words: readonly string[]) => void,
  ) =>
    ask((_error, words = []) => {
      if (current.startsWith('-') || words.some((word) => !word.startsWith('-'))) done(words);
      else packageNames().then(done, () => done([]));
    });
  // The type declarations lack this documented four-argument form.
  return complete as unknown as AsyncCompletionFunction;
}

/** Undefined when yargs has dealt with it: help, or completion. */
export async function parseCommandLine(
  argv: readonly string[],
  commands: readonly Command[],
  packageNames: () => Promise<readonly string[]>,
): Promise<Invocation | undefined> {
  const { help, ...globals } = GLOBAL_FLAGS;
  const parser = yargs([...argv])
    .scriptName('calmjs')
    .locale('en')
    .parserConfiguration(CONFIGURATION)
    .usage(
      'Usage: calmjs COMMAND [options]\n\nJavaScript, SCSS and npm dependencies for Python packages',
    )
    .version(false)
    .options(globals)
    .help('help', help?.describe)
    .alias('help', 'h')
    .group(Object.keys(GLOBAL_FLAGS), 'Every command:')
    .example('calmjs npm --install example.app', 'Install its npm dependencies')
    .example('calmjs webpack example.app', 'Bundle it into example.app.js')
    .strictOptions()
    .wrap(Math.min(100, process.stdout.columns || 100))
    .exitProcess(false)
    .fail((message, error) => {
      throw new UsageError(message ?? error.message);
    });
  let invocation: Invocation | undefined;
  for (const command of commands) register(parser, command, [], (chosen) => (invocation = chosen));
  parser.completion(
    'completion',
    'Print a completion script for bash or zsh',
    completer(packageNames),
  );
  await parser.parseAsync();
  return invocation;
}
