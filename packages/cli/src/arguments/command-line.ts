// yargs proper takes longer to start than most commands take to run, so it is loaded only for help
// and completion. Its parser reads the command line.
import { nearestName } from '@calmjs/core/internal/base';
import parser from 'yargs-parser';
import { Arguments, type Command, type Flags, UsageError } from './command.js';
import { GLOBAL_FLAGS } from './common-flags.js';

// Every value stays the text that the user typed.
export const CONFIGURATION = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'parse-numbers': false,
  'parse-positional-numbers': false,
  'populate--': true,
} as const;

const aliasesOf = ({ alias = [] }: Flags[string]): string[] => [alias].flat();

function read(argv: readonly string[], flags: Flags): parser.Arguments {
  const entries = Object.entries(flags);
  const ofType = (type: string): string[] =>
    entries.filter(([, flag]) => flag.type === type).map(([name]) => name);
  return parser([...argv], {
    configuration: CONFIGURATION,
    alias: Object.fromEntries(entries.map(([name, flag]) => [name, aliasesOf(flag)])),
    boolean: ofType('boolean'),
    count: ofType('count'),
    string: ofType('string'),
  });
}

/** The global flags and the command's name. `known` keeps the `h` of `-Opath` from asking for help. */
export function skim(argv: readonly string[], known: readonly Command[]): Arguments {
  const top = findCommand(known, read(argv, GLOBAL_FLAGS)._[0]);
  const own = [top, top?.fallback, ...(top?.subcommands ?? [])].flatMap((command) =>
    Object.entries(command?.flags ?? {}),
  );
  const values = read(
    spellOut(argv, { ...GLOBAL_FLAGS, ...Object.fromEntries(own) }),
    GLOBAL_FLAGS,
  );
  return new Arguments(values, values._.map(String));
}

/** argparse, and so the Python calmjs, also takes `--unique-beginning` and `-tVALUE`. */
function spellOut(argv: readonly string[], flags: Flags): string[] {
  const spellings = Object.entries(flags).flatMap(([name, flag]) =>
    [name, ...aliasesOf(flag)].map((text) => ({ name, text, takesValue: flag.type === 'string' })),
  );
  const complete = (whole: string, start: string): string => {
    const [name, ...others] = new Set(
      spellings.filter(({ text }) => text.startsWith(start)).map((item) => item.name),
    );
    return name && others.length === 0 && !Object.hasOwn(GLOBAL_FLAGS, name) ? `--${name}` : whole;
  };
  const detach = (whole: string, letter: string): string =>
    spellings.some(({ text, takesValue }) => text === letter && takesValue) ? `${whole}=` : whole;
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  return argv.map((word, index) =>
    index < end ? word.replace(/^--([^=]+)/, complete).replace(/^-(\w)(?=[^=])/, detach) : word,
  );
}

const dashed = (name: string): string => (name.length === 1 ? `-${name}` : `--${name}`);

function validate(args: Arguments, given: readonly string[], flags: Flags): void {
  const known = Object.entries(flags).flatMap(([name, flag]) => [name, ...aliasesOf(flag)]);
  const unknown = given.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const near =
      nearestName(unknown, known) ??
      known.find((name) => unknown.length > 2 && name.startsWith(unknown));
    throw new UsageError(
      `unknown flag ${dashed(unknown)}${near ? `; did you mean ${dashed(near)}?` : ''}`,
    );
  }
  for (const [name, { requiresArg, choices }] of Object.entries(flags)) {
    for (const text of args.all(name)) {
      if (requiresArg && text === '') throw new UsageError(`--${name} needs a value`);
      if (choices && !choices.includes(text)) {
        throw new UsageError(`--${name} takes ${choices.join(', ')}; not '${text}'`);
      }
    }
  }
}

export const findCommand = (commands: readonly Command[], word: unknown): Command | undefined =>
  commands.find(({ name, aliases = [] }) => [name, ...aliases].includes(String(word)));

/** What users of pip, npm, Django and Vite type first. */
const HABITS: readonly (readonly [words: readonly string[], hint: string])[] = [
  [
    ['install', 'i', 'sync'],
    'calmjs add NAME adds an npm package. calmjs build and calmjs dev install whatever is missing.',
  ],
  [['uninstall', 'rm'], 'calmjs remove NAME removes an npm package.'],
  [
    ['upgrade', 'update'],
    'calmjs build --upgrade takes the newest npm versions that the ranges allow.',
  ],
  [
    ['run', 'runserver', 'serve', 'start', 'watch'],
    'Run calmjs dev beside your Python server while you edit.',
  ],
];

export function unknownCommand(word: string | undefined, commands: readonly Command[]): UsageError {
  const names = commands.map(({ name }) => name);
  if (word === undefined) return new UsageError(`name a command: ${names.join(', ')}`);
  const habit = names.includes('dev') && HABITS.find(([words]) => words.includes(word));
  if (habit) return new UsageError(`unknown command ${word}`, habit[1]);
  const near = nearestName(word, names);
  return new UsageError(`unknown command ${word}${near ? `; did you mean ${near}?` : ''}`);
}

/** Picks the subcommand, if `top` has any, and checks the flags. Flags may stand anywhere. */
export function readCommandLine(
  argv: readonly string[],
  top: Command,
): { command: Command; args: Arguments } {
  const { subcommands = [] } = top;
  const flagsOf = (command: Command): Flags => ({
    ...GLOBAL_FLAGS,
    ...top.flags,
    ...command.flags,
  });
  const readAs = (command: Command) => read(spellOut(argv, flagsOf(command)), flagsOf(command));
  const nested = subcommands.find((command) => findCommand([command], readAs(command)._[1]));
  if (top.fallback && !nested) return readCommandLine(argv, top.fallback);
  if (subcommands.length > 0 && !nested) {
    throw unknownCommand(read(argv, flagsOf(top))._.map(String)[1], subcommands);
  }
  const command = nested ?? top;
  const { _: words, '--': dashes = [], ...values } = readAs(command);
  const [operands, afterDashes] = [words.slice(nested ? 2 : 1).map(String), dashes.map(String)];
  const args = command.passesOn
    ? new Arguments(values, operands, afterDashes)
    : new Arguments(values, [...operands, ...afterDashes]);
  validate(args, Object.keys(values), flagsOf(command));
  return { command, args };
}
