import {
  type Environment,
  type FlattenOptions,
  type Graph,
  type Logger,
  openEnvironment,
  resolveGraph,
} from '@calmjs/core';
import { reportConflicts } from '@calmjs/core/internal/manifest';
import { type BuildContext, type ContextOptions, openContext } from '@calmjs/core/internal/plugin';
import { rjs } from '@calmjs/toolchain-rjs';
import { scss } from '@calmjs/toolchain-sass';
import { webpack } from '@calmjs/toolchain-webpack';
import type { Arguments } from '../arguments/command.js';

export const BUILT_IN_PLUGINS = [webpack, rjs, scss];

export const environmentFor = (args: Arguments): Promise<Environment> =>
  openEnvironment({ python: args.text('python') });

export interface GraphSource extends FlattenOptions {
  /** Default: the command's operands. */
  readonly packages?: readonly string[];
  readonly environment?: Environment;
}

/** The graph of the packages, with its conflicts reported. */
export async function graphFor(
  args: Arguments,
  log: Logger,
  source: GraphSource = {},
): Promise<Graph> {
  const { packages = args.packages(), environment = await environmentFor(args) } = source;
  const { executable, version, chosenBy } = environment.interpreter;
  log.info(`Python ${version} at ${executable} (from ${chosenBy})`);
  const ignoreMissing = args.flag('ignore-missing') || source.explicit;
  const graph = await resolveGraph(environment, packages, { ignoreMissing, log });
  await reportConflicts(graph, log, { ...source, strict: args.flag('strict') });
  return graph;
}

/** `plugins` are files to load beside those of `--plugin`. */
export function contextOptions(args: Arguments, plugins: readonly string[] = []): ContextOptions {
  return {
    plugins: [...BUILT_IN_PLUGINS, ...plugins, ...args.all('plugin')],
    optionalAdvice: args.list('optional-advice'),
    workingDir: args.text('working-dir'),
  };
}

export function contextFor(
  graph: Graph,
  args: Arguments,
  log: Logger,
  plugins?: readonly string[],
): Promise<BuildContext> {
  return openContext(graph, { ...contextOptions(args, plugins), log });
}
