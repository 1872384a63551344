import path from 'node:path';
import { errorMessage } from '@calmjs/core/internal/base';
import {
  importPlugin,
  importShippedPlugins,
  type LoadedPlugin,
  setUpPlugins,
} from '@calmjs/core/internal/plugin';
import { allDistributions, entryPointsIn, normalizeName } from '@calmjs/core/internal/python';
import type { Arguments, Command } from '../arguments/command.js';
import type { Terminal } from '../output/terminal.js';
import { environmentFor } from '../steps/open.js';
import { toolchainCommand } from './toolchain.js';

async function commandsOf(plugins: readonly LoadedPlugin[]): Promise<Command[]> {
  const { toolchains } = await setUpPlugins(plugins);
  return toolchains.map(({ toolchain, from }) => toolchainCommand(toolchain, from.file));
}

export async function commandLinePluginCommands(args: Arguments): Promise<Command[]> {
  return commandsOf(
    await Promise.all(args.all('plugin').map((file) => importPlugin(path.resolve(file)))),
  );
}

/** Searches the environment, the likeliest distribution first, and loads no more than it must. */
export async function findInstalledCommand(
  name: string,
  args: Arguments,
  terminal: Terminal,
): Promise<Command | undefined> {
  // Without a Python there is no plugin either, and the unknown command is the thing to report.
  const environment = await environmentFor(args).catch(() => undefined);
  if (!environment) return undefined;
  const operands = args.positionals.map((text) => normalizeName(text.split(/[^\w.-]/)[0] ?? ''));
  const candidates = (await allDistributions(environment))
    .map((distribution) => ({
      distribution,
      entries: entryPointsIn(distribution, 'calmjs.plugins'),
    }))
    .filter(({ entries }) => entries.length > 0)
    .map(({ distribution, entries }) => ({
      distribution,
      rank:
        2 * Number(entries.some((entry) => entry.name === name)) +
        Number(operands.includes(distribution.key)),
    }))
    .sort((a, b) => b.rank - a.rank);
  for (const { distribution, rank } of candidates) {
    try {
      const commands = await commandsOf(
        await importShippedPlugins(environment.interpreter, [distribution]),
      );
      const command = commands.findLast((item) => item.name === name);
      if (command) return command;
    } catch (error) {
      if (rank > 0) throw error;
      terminal.info(`skipped a plugin: ${errorMessage(error)}`);
    }
  }
  return undefined;
}
