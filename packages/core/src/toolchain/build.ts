import path from 'node:path';
import { CalmjsError } from '../errors.js';
import { isFile } from '../files/paths.js';
import type { Graph } from '../graph/graph.js';
import type { Selection } from './inventory.js';
import { findToolchain, openProject, type Project, type ProjectOptions } from './project.js';
import { publishFile } from './publish.js';
import type { ToolchainOptions } from './types.js';
import { type BuildResult, type Job, runOnce } from './workbench.js';

export interface BuildRequest extends Selection {
  /** The name of a toolchain that one of the plugins adds. */
  readonly toolchain: string;
  /** The toolchain's own options. */
  readonly options?: ToolchainOptions | undefined;
  /** Relative to the working directory. Default: the last package's name and an extension. */
  readonly exportTarget?: string | undefined;
  readonly overwrite?: boolean | undefined;
  readonly sourceMap?: boolean | undefined;
  /** Kept afterwards. Default: a temporary folder. */
  readonly buildDir?: string | undefined;
}

export interface BuildOptions extends BuildRequest, ProjectOptions {}

/** The job that writes the export target. It refuses at once, not after the work is done. */
export function exportJob(project: Project, request: BuildRequest): Job {
  const { extension, family } = findToolchain(project, request.toolchain).toolchain;
  const fallback = path.basename(project.graph.name + extension);
  const target = path.resolve(project.workingDir, request.exportTarget ?? fallback);
  const taken = [target, ...(request.sourceMap ? [`${target}.map`] : [])].find(isFile);
  if (taken && !request.overwrite) {
    throw new CalmjsError(`${taken} already exists`, {
      hint: 'Pass -w to overwrite it, or choose another --export-target.',
    });
  }
  return {
    ...request,
    target,
    publish: (output, made) => publishFile(target, output, made, family),
  };
}

/** Builds one artifact from a graph. */
export async function build(graph: Graph, options: BuildOptions): Promise<BuildResult> {
  const project = await openProject(graph, options);
  return runOnce(project, exportJob(project, options), options.buildDir);
}
