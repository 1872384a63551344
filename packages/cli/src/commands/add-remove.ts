import { CalmjsError } from '@calmjs/core';
import { isProject } from '@calmjs/core/internal/graph';
import { workingDirectory } from '@calmjs/core/internal/plugin';
import type { EditOptions } from '@calmjs/toolchain-site/install';
import { type Arguments, type Command, toggle, UsageError, value } from '../arguments/command.js';
import { GRAPH_FLAGS } from '../arguments/common-flags.js';
import { shortPath } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';
import { contextFor, environmentFor, graphFor, projectAbove } from '../steps/open.js';

const FLAGS = { 'working-dir': value("The project's folder (default: this one)"), ...GRAPH_FLAGS };

async function editOptions(args: Arguments, terminal: Terminal): Promise<EditOptions> {
  if (args.positionals.length === 0) throw new UsageError('name at least one npm package');
  const root = workingDirectory(args.text('working-dir'));
  if (!isProject(root)) {
    throw new CalmjsError(`${root} is no project: it has no pyproject.toml and no frontend/`, {
      hint: projectAbove(args) ?? 'Run this beside your pyproject.toml, or run calmjs init first.',
    });
  }
  const environment = await environmentFor(args);
  const openGraph = () => graphFor(args, terminal, { packages: [], environment });
  const { languageAdapters } = await import('@calmjs/toolchain-site/adapters');
  return {
    root,
    log: terminal,
    openGraph,
    adapters: languageAdapters(await contextFor(await openGraph(), args, terminal)),
    onInstall: (summary) => terminal.done('installed', summary),
  };
}

export const addCommand: Command = {
  name: 'add',
  description: "Add npm packages to the project's package.json, and install and lock them",
  operands: 'NAME[@RANGE]...',
  flags: { dev: toggle('Put them in devDependencies', 'D'), ...FLAGS },
  examples: [
    ['calmjs add dayjs', 'Take the newest version'],
    ['calmjs add -D "tailwindcss@^4"', 'Add a tool, with a range'],
  ],
  async run(args, terminal) {
    const options = await editOptions(args, terminal);
    const { addPackages } = await import('@calmjs/toolchain-site/install');
    const { packages, files } = await terminal.during('installing', () =>
      addPackages(args.positionals, args.flag('dev'), options),
    );
    if (files.length === 0) terminal.done('up to date:', packages.join(', '));
    else terminal.done('added', `${packages.join(', ')} to ${files.map(shortPath).join(' and ')}`);
    return true;
  },
};

export const removeCommand: Command = {
  name: 'remove',
  description: "Take npm packages out of the project's package.json and its lock file",
  operands: 'NAME...',
  flags: FLAGS,
  examples: [['calmjs remove dayjs', 'Undo calmjs add dayjs']],
  async run(args, terminal) {
    const options = await editOptions(args, terminal);
    const { removePackages } = await import('@calmjs/toolchain-site/install');
    const { packages, files } = await terminal.during('installing', () =>
      removePackages(args.positionals, options),
    );
    terminal.done('removed', `${packages.join(', ')} from ${files.map(shortPath).join(' and ')}`);
    return true;
  },
};
