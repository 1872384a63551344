import path from 'node:path';
import type { Environment, Toolchain } from '@calmjs/core';
import {
  type BuildRequest,
  type BuildSession,
  exportRequest,
  openSession,
  takeInventory,
} from '@calmjs/core/internal/build';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { environmentOf } from '@calmjs/core/internal/python';
import type { Inventory } from '@calmjs/core/internal/resolve';
import { followContext, followInputs } from '@calmjs/core/internal/watch';
import type { Command } from '../arguments/command.js';
import { WATCH_FLAG } from '../arguments/common-flags.js';
import { buildOptions, toolchainFlags } from '../arguments/toolchain-flags.js';
import { describeResult, shortPath } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';
import { contextFor, graphFor } from '../steps/open.js';

/** Runs a request, and ends with its one-line summary. */
export async function buildAndReport(
  session: BuildSession,
  context: BuildContext,
  request: BuildRequest,
  terminal: Terminal,
  start: number,
) {
  const result = await terminal.during(`building ${shortPath(request.target)}`, () =>
    session.run(context, request),
  );
  terminal.done('built', describeResult(result, start));
  return result;
}

/** `pluginFile` is where a toolchain that is not built in comes from. */
export function toolchainCommand(toolchain: Toolchain, pluginFile?: string): Command {
  const { name, description, extension } = toolchain;
  return {
    name,
    description,
    operands: 'PACKAGE...',
    flags: { ...toolchainFlags(toolchain), ...WATCH_FLAG },
    examples: [
      [`calmjs ${name} example.app`, `Write example.app${extension}`],
      [`calmjs ${name} -w --watch --source-map example.app`, 'Keep it current while you edit'],
    ],
    async run(args, terminal) {
      const options = buildOptions(toolchain, args);
      const open = async (environment?: Environment): Promise<BuildContext> =>
        contextFor(
          await graphFor(args, terminal, { environment }),
          args,
          terminal,
          pluginFile ? [pluginFile] : [],
        );
      let context = await open();
      const request = exportRequest(context, options);
      const session = openSession({ buildDir: options.buildDir, watching: args.flag('watch') });
      if (!args.flag('watch')) {
        await buildAndReport(session, context, request, terminal, 0).finally(session.close);
        return true;
      }

      const { watch } = await import('../steps/watch.js');
      let isFirst = true;
      let inventory: Inventory | undefined;
      const collect = async (): Promise<Inventory> =>
        (inventory ??= await takeInventory(context, toolchain.family, request));
      return watch(terminal, async (interests, isEditAlone) => {
        const start = isFirst ? 0 : performance.now();
        const { environment } = context.graph;
        const { advice, registries } = context.extensions;
        // Advice may write sources before they are collected, and a plugin's registry may read them.
        if (!isFirst && (!isEditAlone || advice.length + registries.length > 0)) {
          inventory = undefined;
          environment.close();
          context = await open(await environmentOf(environment.interpreter));
        }
        isFirst = false;
        followContext(interests, context);
        interests.outputs.add(request.target).add(`${request.target}.map`);
        if (options.buildDir) {
          interests.outputs.add(path.resolve(context.workingDir, options.buildDir));
        }
        try {
          const { inputs, files } = await buildAndReport(
            session,
            context,
            { ...request, collect },
            terminal,
            start,
          );
          for (const file of files) interests.outputs.add(file);
          followInputs(interests, session.folders, inputs);
          return true;
        } finally {
          followInputs(interests, session.folders, []);
        }
      });
    },
  };
}
