import path from 'node:path';
import {
  type Environment,
  type FlattenOptions,
  type Graph,
  type Logger,
  openEnvironment,
  type ResolveOptions,
  resolveGraph,
} from '@calmjs/core';
import { isProject, resolveProject } from '@calmjs/core/internal/graph';
import { reportConflicts } from '@calmjs/core/internal/manifest';
import {
  type BuildContext,
  type ContextOptions,
  openContext,
  workingDirectory,
} from '@calmjs/core/internal/plugin';
import { rjs } from '@calmjs/toolchain-rjs';
import { scss } from '@calmjs/toolchain-sass';
import { site } from '@calmjs/toolchain-site';
import { webpack } from '@calmjs/toolchain-webpack';
import { type Arguments, UsageError } from '../arguments/command.js';

/** Each of these has a command of its toolchain's name. */
export const BUILT_IN_PLUGINS = [webpack, rjs, scss];

export const environmentFor = (args: Arguments): Promise<Environment> =>
  openEnvironment({ python: args.text('python') });

export interface GraphSource extends FlattenOptions {
  /** Default: the command's operands. None stands for the project in the working directory. */
  readonly packages?: readonly string[];
  readonly environment?: Environment;
  /** A site's build reports the conflicts over npm packages itself, as errors. */
  readonly isSite?: boolean;
}

/** A hint for someone who has changed into a folder inside their project. */
export function projectAbove(args: Arguments): string | undefined {
  let folder = path.resolve(args.text('working-dir') ?? '.');
  while (folder !== path.dirname(folder)) {
    folder = path.dirname(folder);
    if (isProject(folder)) return `The nearest project is ${folder}. Run calmjs there.`;
  }
  return undefined;
}

/** For a command that takes the project in the working directory when no package is named. */
export function packagesOrProject(args: Arguments, from = 0): string[] {
  const packages = args.positionals.slice(from);
  if (packages.length > 0 || isProject(args.text('working-dir') ?? '.')) return packages;
  throw new UsageError(
    'name at least one Python package, or run in a project: a folder with pyproject.toml or frontend/',
    projectAbove(args),
  );
}

export function resolveOperands(
  environment: Environment,
  packages: readonly string[],
  args: Arguments,
  options: ResolveOptions,
): Promise<Graph> {
  return packages.length > 0
    ? resolveGraph(environment, packages, options)
    : resolveProject(environment, workingDirectory(args.text('working-dir')), options);
}

/** The graph of the packages, with its conflicts reported. */
export async function graphFor(
  args: Arguments,
  log: Logger,
  source: GraphSource = {},
): Promise<Graph> {
  const packages = source.packages ?? args.packages();
  const { environment = await environmentFor(args) } = source;
  const { executable, version, chosenBy } = environment.interpreter;
  log.info(`Python ${version} at ${executable} (from ${chosenBy})`);
  const ignoreMissing = args.flag('ignore-missing') || source.explicit;
  const ignored = args.list('ignore');
  const options = { ignoreMissing, mayBeMissing: ignored.length > 0 ? ignored : undefined, log };
  const graph = await resolveOperands(environment, packages, args, options);
  const strict = args.flag('strict');
  if (strict || !source.isSite) reportConflicts(graph, log, { ...source, strict });
  return graph;
}

/** `plugins` are files to load beside those of `--plugin`. */
export function contextOptions(args: Arguments, plugins: readonly string[] = []): ContextOptions {
  return {
    plugins: [...BUILT_IN_PLUGINS, site, ...plugins, ...args.all('plugin')],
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
