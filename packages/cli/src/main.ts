import { allDistributions, errorCode, nearestName, VERSION } from '@calmjs/core/internal';
import { type Arguments, type Command, UsageError } from './command.js';
import { parseCommandLine, skim } from './command-line.js';
import { builtInCommands } from './commands/index.js';
import { environmentFor } from './open.js';
import { commandLinePluginCommands, findInstalledCommand } from './plugin-commands.js';
import { Terminal } from './terminal.js';

const namesOf = (commands: readonly Command[]): string[] =>
  commands.flatMap(({ name, aliases = [] }) => [name, ...aliases]);

function unknownCommand(name: string | undefined, known: readonly string[]): UsageError {
  if (name === undefined) return new UsageError(`name a command: ${known.join(', ')}`);
  const near = nearestName(name, known);
  return new UsageError(`unknown command ${name}${near ? `; did you mean ${near}?` : ''}`);
}

async function commandsFor(skimmed: Arguments, terminal: Terminal): Promise<Command[]> {
  const [name] = skimmed.positionals;
  const builtIn = await builtInCommands();
  const isAmong = (commands: readonly Command[]): boolean =>
    name === 'completion' || namesOf(commands).includes(name ?? '');
  if (isAmong(builtIn)) return builtIn;
  const known = [...builtIn, ...(await commandLinePluginCommands(skimmed))];
  if (name === undefined || isAmong(known)) return known;
  // Without a Python there is no plugin either, and the slip is the better thing to report.
  const hasPython = await environmentFor(skimmed).then(Boolean, () => false);
  const installed = hasPython && (await findInstalledCommand(name, skimmed, terminal));
  if (installed) return [...known, installed];
  throw unknownCommand(name, namesOf(known));
}

async function packagesToComplete(skimmed: Arguments): Promise<string[]> {
  return (await allDistributions(await environmentFor(skimmed))).map(({ name }) => name);
}

async function dispatch(
  argv: readonly string[],
  skimmed: Arguments,
  terminal: Terminal,
): Promise<boolean> {
  const isCompleting = argv[0] === '--get-yargs-completions';
  if (skimmed.flag('version') && !isCompleting) {
    terminal.lines([`calmjs ${VERSION}`]);
    return true;
  }
  const commands = isCompleting ? await builtInCommands() : await commandsFor(skimmed, terminal);
  const invocation = await parseCommandLine(argv, commands, () => packagesToComplete(skimmed));
  if (!invocation) {
    if (isCompleting || skimmed.flag('help') || skimmed.positionals.length > 0) return true;
    throw unknownCommand(undefined, namesOf(commands));
  }
  const { command, args } = invocation;
  if (command.run) return command.run(args, terminal);
  throw unknownCommand(args.positionals[0], namesOf(command.subcommands ?? []));
}

/** Runs one command line, and sets the exit code. */
export async function main(argv: readonly string[]): Promise<void> {
  const skimmed = skim(argv);
  const count = (name: string): number => Number(skimmed.text(name) ?? 0);
  const terminal = new Terminal(count('verbose') - count('quiet'), count('debug') > 0);
  const fail = (error: unknown): void => {
    terminal.error(error);
    process.exitCode = 1;
  };
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on('error', (error) => errorCode(error) === 'EPIPE' || fail(error));
  process.stderr.on('error', () => {});
  // A loader or plugin may throw from a callback of its own.
  process.on('uncaughtException', (error) => {
    fail(error);
    process.exit();
  });
  try {
    if (!(await dispatch(argv, skimmed, terminal))) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof UsageError)) return fail(error);
    terminal.say(`error: ${error.message}\nhint: Run with --help for the usage and examples.`);
    process.exitCode = 2;
  }
}
