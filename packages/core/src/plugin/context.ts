import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { type Logger, silentLogger } from '../base/log.js';
import { isFolder, realPath } from '../files/paths.js';
import { distributionsOf, type Graph } from '../graph/graph.js';
import { type AdviceRequest, findAdviceRequests } from './advice-requests.js';
import { type Extensions, importPlugin, importShippedPlugins, setUpPlugins } from './load.js';
import type { Plugin } from './types.js';

/** What every build of a graph shares: the graph, its plugins, and where to work and report. */
export interface BuildContext {
  readonly graph: Graph;
  readonly extensions: Extensions;
  readonly adviceRequests: readonly AdviceRequest[];
  readonly workingDir: string;
  /** The user's working directory, when a toolchain's `prepare` has chosen another. */
  readonly projectDir?: string;
  readonly log: Logger;
}

export interface ContextOptions {
  /** Plugins, or paths of plugin modules, beside those that the graph ships. */
  readonly plugins?: readonly (Plugin | string)[] | undefined;
  /** Requirements such as `pkg[extra]`, whose advice is switched on. */
  readonly optionalAdvice?: readonly string[] | undefined;
  /** Where `node_modules` is. Default: the current directory. */
  readonly workingDir?: string | undefined;
  readonly log?: Logger | undefined;
}

export function workingDirectory(folder = '.'): string {
  if (isFolder(folder)) return realPath(path.resolve(folder));
  throw new CalmjsError(`the working directory ${folder} is not a folder`, {
    hint: 'Create it, or correct --working-dir.',
  });
}

export async function openContext(
  graph: Graph,
  options: ContextOptions = {},
): Promise<BuildContext> {
  const { plugins = [], optionalAdvice = [], log = silentLogger } = options;
  const workingDir = workingDirectory(options.workingDir);
  const adviceRequests = await findAdviceRequests(graph, optionalAdvice, log);
  const onCommandLine = adviceRequests.filter(({ automatic }) => !automatic);
  const shippers = new Set([
    ...distributionsOf(graph),
    ...onCommandLine.map(({ distribution }) => distribution),
  ]);
  const extensions = await setUpPlugins([
    ...plugins.flatMap((plugin) => (typeof plugin === 'string' ? [] : [{ plugin }])),
    ...(await importShippedPlugins(graph.environment.interpreter, [...shippers])),
    ...(await Promise.all(
      plugins.flatMap((file) => (typeof file === 'string' ? importPlugin(path.resolve(file)) : [])),
    )),
  ]);
  return { graph, extensions, adviceRequests, workingDir, log };
}

export function findToolchain(
  context: BuildContext,
  name: string,
): Extensions['toolchains'][number] {
  const found = context.extensions.toolchains.findLast(({ toolchain }) => toolchain.name === name);
  if (found) return found;
  throw new CalmjsError(`no toolchain is named ${name}`, {
    hint: 'Depend on the package that ships its plugin, or pass the plugin itself.',
  });
}
