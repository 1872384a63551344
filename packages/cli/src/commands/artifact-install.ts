import path from 'node:path';
import { listFolder, realPath } from '@calmjs/core/internal/files';
import { npmPackages } from '@calmjs/core/internal/manifest';
import { workingDirectory } from '@calmjs/core/internal/plugin';
import { type Command, toggle, UsageError, value } from '../arguments/command.js';
import { GRAPH_FLAGS, IGNORE_FLAG } from '../arguments/common-flags.js';
import { graphFor } from '../steps/open.js';

export const artifactInstallCommand: Command = {
  name: 'install',
  description: "Install npm packages as a wheel's build does, and print the folder to build in",
  operands: 'PACKAGE...',
  flags: {
    into: value('An existing folder to install into, which has no node_modules yet'),
    'if-declared': toggle('Do nothing unless a Python package declares an npm package'),
    'no-install': toggle("Use the project's npm packages as they are"),
    'working-dir': value("The project's folder (default: this one)"),
    ...GRAPH_FLAGS,
    ...IGNORE_FLAG,
  },
  examples: [
    ['calmjs artifact install --into /tmp/npm example.app', 'Print a folder for --working-dir'],
  ],
  async run(args, terminal) {
    const written = args.text('into');
    if (written === undefined) throw new UsageError('name a folder with --into');
    const into = realPath(workingDirectory(path.resolve(written)));
    const root = workingDirectory(args.text('working-dir'));
    // It gets a node_modules, so it must not be anybody's project.
    if (
      listFolder(into).some(({ name }) =>
        /^(node_modules|package(-lock)?\.json|\.npmrc)$/.test(name),
      )
    )
      throw new UsageError(`${into} has npm's files already; give --into a new folder`);
    const graph = await graphFor(args, terminal);
    if (args.flag('if-declared') && npmPackages(graph).length === 0) {
      terminal.lines([root]);
      return true;
    }
    const { installForArtifacts } = await import('@calmjs/toolchain-site/install');
    const noInstall = args.flag('no-install');
    terminal.lines([await installForArtifacts(graph, root, terminal, { into, noInstall })]);
    return true;
  },
};
