import { workingDirectory } from '@calmjs/core/internal/plugin';
import { type Command, toggle, UsageError, value } from '../arguments/command.js';
import { shortPath } from '../output/format.js';

export const initCommand: Command = {
  name: 'init',
  description: 'Start a front-end folder with a first entry',
  flags: {
    library: toggle('Put it in the Python package that this project publishes'),
    'working-dir': value("The project's folder (default: this one)"),
  },
  examples: [
    ['calmjs init', 'Write frontend/ for the site in this folder'],
    ['calmjs init --library', 'Write a folder that other projects import from'],
  ],
  async run(args, terminal) {
    if (args.positionals.length > 0)
      throw new UsageError('init takes no operands; --working-dir names another folder');
    const { initialise } = await import('@calmjs/toolchain-site/init');
    const { written, steps, earlier } = await initialise(
      workingDirectory(args.text('working-dir')),
      args.flag('library'),
    );
    if (written.length > 0) terminal.done('wrote', written.map(shortPath).join(', '));
    else terminal.done('up to date:', 'every file is there already');
    terminal.lines([
      ...steps.flatMap(([where, lines]) => [
        `Add ${where}:`,
        ...lines.map((line) => line && `    ${line}`),
      ]),
      'Then run calmjs dev while you edit, and calmjs build to deploy.',
      ...earlier,
    ]);
    return true;
  },
};
