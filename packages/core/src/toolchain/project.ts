import path from 'node:path';
import { CalmjsError } from '../errors.js';
import { isFolder, realPath } from '../files/paths.js';
import { distributionsOf, type Graph } from '../graph/graph.js';
import { type Logger, silentLogger } from '../log.js';
import { type AdviceRequest, findAdviceRequests } from './advice-requests.js';
import { type Extensions, importPlugin, importShippedPlugins, setUpPlugins } from './plugins.js';
import type { Plugin } from './types.js';

/** A graph with the plugins that belong to it. */
export interface Project {
  readonly graph: Graph;
  readonly extensions: Extensions;
  readonly adviceRequests: readonly AdviceRequest[];
  readonly workingDir: string;
  readonly log: Logger;
}

export interface ProjectOptions {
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

export async function openProject(graph: Graph, options: ProjectOptions = {}): Promise<Project> {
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

export function findToolchain(project: Project, name: string): Extensions['toolchains'][number] {
  const found = project.extensions.toolchains.findLast(({ toolchain }) => toolchain.name === name);
  if (found) return found;
  throw new CalmjsError(`no toolchain is named ${name}`, {
    hint: 'Depend on the package that ships its plugin, or pass the plugin itself.',
  });
}

/** For a registry, builder or advice that exists only as Python code. */
export function unknownObject(what: string, object: string, owner: string, place: string) {
  return new CalmjsError(
    `${place}: ${what} of ${owner} is the Python object ${object}, and calmjs does not run Python code`,
    {
      hint:
        `Use a built-in one, or write a plugin that claims "${object}" and ship it under ` +
        '[calmjs.plugins] or pass it with --plugin (see docs/plugins.md).',
    },
  );
}
