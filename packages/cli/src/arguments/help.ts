import { allDistributions } from '@calmjs/core/internal/python';
import yargs, { type Argv, type AsyncCompletionFunction } from 'yargs';
import { environmentFor } from '../steps/open.js';
import type { Arguments, Command } from './command.js';
import { CONFIGURATION } from './command-line.js';
import { GLOBAL_FLAGS } from './common-flags.js';

function register(parser: Argv, command: Command, parents: readonly string[]): void {
  const { name, aliases = [], description, operands = '', flags = {}, subcommands = [] } = command;
  const words = [...parents, name];
  parser.command([name, ...aliases], description, (inner) => {
    const rest = command.fallback?.operands ?? (subcommands.length > 0 ? 'COMMAND' : operands);
    inner
      .usage(`Usage: calmjs ${words.join(' ')} [options] ${rest}\n\n${description}`)
      .options(flags);
    for (const [flag, options] of Object.entries(command.fallback?.flags ?? {}))
      if (!(flag in flags)) inner.option(flag, { ...options, global: false });
    for (const [line, effect] of command.examples) inner.example(line, effect);
    for (const subcommand of subcommands) register(inner, subcommand, words);
  });
}

type Offer = (words: readonly string[]) => void;
type Defaults = (take: (error: Error | null, words: readonly string[] | undefined) => void) => void;

/** Commands and flags as yargs knows them; where it has only flags to offer, Python packages. */
function completer(args: Arguments): AsyncCompletionFunction {
  const packages = async () =>
    (await allDistributions(await environmentFor(args))).map(({ name }) => name);
  const complete = (current: string, _: unknown, defaults: Defaults, offer: Offer): void =>
    defaults((_error, words = []) => {
      if (current.startsWith('-') || words.some((word) => !word.startsWith('-'))) offer(words);
      else packages().then(offer, () => offer([]));
    });
  // The type declarations lack this documented four-argument form.
  return complete as unknown as AsyncCompletionFunction;
}

/** Prints help, the completion script, or the words that complete a line. */
export async function explain(
  argv: readonly string[],
  commands: readonly Command[],
  args: Arguments,
): Promise<void> {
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
    .wrap(Math.min(100, process.stdout.columns || 100))
    .exitProcess(false);
  for (const command of commands) register(parser, command, []);
  await parser
    .completion('completion', 'Print a completion script for bash or zsh', completer(args))
    .parseAsync();
}
