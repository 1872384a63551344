import { type Command, toggle, UsageError, value } from '../arguments/command.js';
import { codecFor } from '../steps/codec.js';
import { readOperand } from '../steps/read-operand.js';

/** JSON has no BigInt, NaN or regular expression; they are spelt as in JavaScript. */
function toJson(_key: string, item: unknown): unknown {
  if (typeof item === 'bigint') return `${item}n`;
  return item instanceof RegExp || (typeof item === 'number' && !Number.isFinite(item))
    ? String(item)
    : item;
}

export const parseCommand: Command = {
  name: 'parse',
  description: "Print a JavaScript file's syntax tree, imports or values as JSON",
  operands: 'FILE',
  flags: {
    ast: toggle('The ESTree syntax tree (the default)'),
    comments: toggle('With --ast: the comments too'),
    imports: toggle('What it imports'),
    values: toggle('What it assigns, as data, without running it'),
    fold: toggle('With --values: work out operators on constants'),
    encoding: value('Of the file (default: UTF-8)'),
  },
  examples: [['calmjs parse settings.js --values --fold', 'Read a configuration file as data']],
  async run(args, terminal) {
    const [name, ...more] = args.positionals;
    const [mode = 'ast', ...otherModes] = ['ast', 'imports', 'values'].filter((flag) =>
      args.flag(flag),
    );
    if (name === undefined || more.length > 0) {
      throw new UsageError('name one file, or - for standard input');
    }
    if (otherModes.length > 0) throw new UsageError('choose one of --ast, --imports and --values');
    if (args.flag('fold') && mode !== 'values') throw new UsageError('--fold goes with --values');
    const { code, file } = await readOperand(name, (await codecFor(args.text('encoding'))).decode);
    const { extractValues, listImports, parse } = await import('@calmjs/parse');
    const { refusingDeepNesting } = await import('@calmjs/parse/internal');
    const result =
      mode === 'imports'
        ? listImports(code, { file })
        : mode === 'values'
          ? extractValues(code, { file, fold: args.flag('fold') })
          : parse(code, { file, comments: args.flag('comments') });
    terminal.lines([refusingDeepNesting(file, () => JSON.stringify(result, toJson, 2))]);
    return true;
  },
};
