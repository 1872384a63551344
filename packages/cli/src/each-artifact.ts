import type { Environment } from '@calmjs/core';
import { type DeclaredArtifact, declaredArtifacts, type Project } from '@calmjs/core/internal';
import type { Arguments } from './command.js';
import { graphFor, projectFor } from './open.js';
import type { Terminal } from './terminal.js';

export interface PackageArtifacts {
  readonly project: Project;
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
      else if (!(await visit({ project: await projectFor(graph, args, terminal), artifacts })))
        succeeded = false;
    } catch (error) {
      terminal.error(error);
      succeeded = false;
    }
  }
  return succeeded;
}

export const artifactLabel = ({ name, distribution }: DeclaredArtifact): string =>
  `${name} of ${distribution.name}`;

const REASONS_SHOWN = 5;

export function summarizeReasons(reasons: readonly string[]): string {
  const rest = reasons.length - REASONS_SHOWN;
  return [
    ...reasons.slice(0, REASONS_SHOWN),
    ...(rest > 0 ? [`and ${rest} more changes`] : []),
  ].join('; ');
}
