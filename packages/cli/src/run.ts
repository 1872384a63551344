import { errorCode, VERSION } from '@calmjs/core/internal/base';
import { type Arguments, type Command, UsageError } from './arguments/command.js';
import { findCommand, readCommandLine, skim, unknownCommand } from './arguments/command-line.js';
import { commandLinePluginCommands, findInstalledCommand } from './commands/from-plugins.js';
import { builtInCommands } from './commands/index.js';
import { Terminal } from './output/terminal.js';

/** The built-in commands, and those of plugins only when the command is not among them. */
async function commandsFor(
  builtIn: Command[],
  skimmed: Arguments,
  terminal: Terminal,
): Promise<Command[]> {
  const [name] = skimmed.positionals;
  if (findCommand(builtIn, name)) return builtIn;
  const known = [...builtIn, ...(await commandLinePluginCommands(skimmed))];
  if (name === undefined || findCommand(known, name)) return known;
  const installed = await findInstalledCommand(name, skimmed, terminal);
  if (!installed) throw unknownCommand(name, known);
  return [...known, installed];
}

async function dispatch(
  argv: readonly string[],
  builtIn: Command[],
  skimmed: Arguments,
  terminal: Terminal,
): Promise<boolean> {
  const [name] = skimmed.positionals;
  const isCompletion = argv[0] === '--get-yargs-completions' || name === 'completion';
  if (skimmed.flag('version') && !isCompletion) {
    terminal.lines([`calmjs ${VERSION}`]);
    return true;
  }
  const commands = isCompletion ? builtIn : await commandsFor(builtIn, skimmed, terminal);
  if (isCompletion || skimmed.flag('help')) {
    await (await import('./arguments/help.js')).explain(argv, commands, skimmed);
    return true;
  }
  const top = findCommand(commands, name);
  if (!top) throw unknownCommand(name, commands);
  const { command, args } = readCommandLine(argv, top);
  return (await command.run?.(args, terminal)) ?? false;
}

export async function run(argv: readonly string[]): Promise<void> {
  const builtIn = await builtInCommands();
  const skimmed = skim(argv, builtIn);
  const count = (name: string): number => Number(skimmed.text(name) ?? 0);
  const terminal = new Terminal(count('verbose') - count('quiet'), count('debug') > 0);
  const fail = (error: unknown): void => {
    terminal.error(error);
    process.exitCode = 1;
  };
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on('error', (error) => errorCode(error) === 'EPIPE' || fail(error));
  process.stderr.on('error', () => {});
  // Node.js ignores this, so that a write fails with a reason. Alone, signal-exit would die of it.
  process.on('SIGXFSZ', () => {});
  // A loader or plugin may throw from a callback of its own.
  process.on('uncaughtException', (error) => {
    fail(error);
    process.exit();
  });
  try {
    if (!(await dispatch(argv, builtIn, skimmed, terminal))) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof UsageError)) return fail(error);
    terminal.say(`error: ${error.message}\nhint: ${error.hint}`);
    process.exitCode = 2;
  }
}
