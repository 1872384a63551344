import { setUpPlugins } from '@calmjs/core/internal/plugin';
import type { Command } from '../arguments/command.js';
import { BUILT_IN_PLUGINS } from '../steps/open.js';
import { addCommand, removeCommand } from './add-remove.js';
import { artifactCommand } from './artifact.js';
import { checkCommand } from './check.js';
import { crimpCommand } from './crimp.js';
import { graphCommand } from './graph.js';
import { karmaCommand } from './karma.js';
import { messagesCommand } from './messages.js';
import { modulesCommand } from './modules.js';
import { PACKAGE_MANAGER_COMMANDS } from './package-manager.js';
import { parseCommand } from './parse.js';
import { SITE_COMMANDS } from './site-commands.js';
import { testCommand } from './test.js';
import { toolchainCommand } from './toolchain.js';
import { whyCommand } from './why.js';

/** Each command imports its heavy code only when it runs. */
export async function builtInCommands(): Promise<Command[]> {
  const { toolchains } = await setUpPlugins(BUILT_IN_PLUGINS.map((plugin) => ({ plugin })));
  const builtIn = toolchains.map(({ toolchain }) => toolchain);
  const karma = karmaCommand(builtIn.filter(({ family }) => family === 'script'));
  return [
    ...SITE_COMMANDS,
    addCommand,
    removeCommand,
    ...PACKAGE_MANAGER_COMMANDS,
    ...builtIn.map((toolchain) => toolchainCommand(toolchain)),
    artifactCommand,
    testCommand(karma),
    karma,
    checkCommand,
    whyCommand,
    graphCommand,
    modulesCommand,
    crimpCommand,
    parseCommand,
    messagesCommand,
  ];
}
