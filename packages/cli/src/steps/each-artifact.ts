import type { Environment } from '@calmjs/core';
import { type DeclaredArtifact, declaredArtifacts } from '@calmjs/core/internal/artifact';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { Arguments } from '../arguments/command.js';
import type { Terminal } from '../output/terminal.js';
import { contextFor, graphFor } from './open.js';

export interface PackageArtifacts {
  readonly context: BuildContext;
  readonly artifacts: readonly DeclaredArtifact[];
}

export interface ArtifactSource {
  readonly environment: Environment;
  /** The entry-point group. */
  readonly group?: string;
}

/** Visits each named package with a graph of its own. One failure does not stop the others. */
export async function eachPackage(
  args: Arguments,
  terminal: Terminal,
  { environment, group = 'calmjs.artifacts' }: ArtifactSource,
  visit: (found: PackageArtifacts) => Promise<boolean>,
): Promise<boolean> {
  let succeeded = true;
  for (const requirement of args.packages()) {
    try {
      const graph = await graphFor(args, terminal, { environment, packages: [requirement] });
      const artifacts = graph.named.flatMap(({ distribution }) =>
        declaredArtifacts(distribution, group),
      );
      if (artifacts.length === 0) terminal.warn(`${graph.name} declares nothing under [${group}]`);
      else if (!(await visit({ context: await contextFor(graph, args, terminal), artifacts })))
        succeeded = false;
    } catch (error) {
      terminal.error(error);
      succeeded = false;
    }
  }
  return succeeded;
}
