import path from 'node:path';
import type { Graph } from '../graph/graph.js';
import {
  type BuildContext,
  type ContextOptions,
  findToolchain,
  openContext,
} from '../plugin/context.js';
import type { ToolchainOptions } from '../plugin/types.js';
import type { SourceChoice } from '../registry/choose-registries.js';
import { type BuildRequest, type BuildResult, runOnce } from './pipeline.js';
import { publishOutput, refuseExisting } from './publish.js';

export interface BuildOptions extends SourceChoice, ContextOptions {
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

/** The request that writes the export target. It refuses at once, not after the work is done. */
export function exportRequest(context: BuildContext, options: BuildOptions): BuildRequest {
  const { extension, family } = findToolchain(context, options.toolchain).toolchain;
  const fallback = path.basename(context.graph.name + extension);
  const target = path.resolve(context.workingDir, options.exportTarget ?? fallback);
  const ours = new Set([target, ...(options.sourceMap ? [`${target}.map`] : [])]);
  if (!options.overwrite) refuseExisting([...ours]);
  return {
    ...options,
    target,
    publish: (output, made) =>
      publishOutput(target, output, made, family, (files) => {
        // Further files are known only now. A watch may replace those that it wrote itself.
        if (!options.overwrite) refuseExisting(files.filter((file) => !ours.has(file)));
        for (const file of files) ours.add(file);
      }),
  };
}

/** Builds one artifact from a graph. */
export async function build(graph: Graph, options: BuildOptions): Promise<BuildResult> {
  const context = await openContext(graph, options);
  return runOnce(context, exportRequest(context, options), options.buildDir);
}
