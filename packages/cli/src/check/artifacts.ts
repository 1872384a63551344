import { resolveGraph } from '@calmjs/core';
import { createAssessor, declaredArtifacts, type Project } from '@calmjs/core/internal';
import type { Arguments } from '../command.js';
import { artifactLabel, summarizeReasons } from '../each-artifact.js';
import { projectFor } from '../open.js';
import { type Finding, guarded } from './finding.js';

export async function checkArtifacts(
  { graph: { environment }, log }: Project,
  args: Arguments,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const requirement of args.packages()) {
    // An artifact is built from its own package's graph.
    const graph = await resolveGraph(environment, [requirement], { ignoreMissing: true });
    const assess = createAssessor(await projectFor(graph, args, log));
    for (const artifact of graph.named.flatMap(({ distribution }) =>
      declaredArtifacts(distribution),
    )) {
      const found = await guarded('artifacts', async () => {
        const { reasons } = await assess(artifact);
        const message = `${artifactLabel(artifact)} is stale: ${summarizeReasons(reasons)}`;
        const fix = `Run calmjs artifact build ${graph.name}.`;
        return reasons.length > 0 ? [{ level: 'fault', check: 'artifacts', message, fix }] : [];
      });
      findings.push(...found);
    }
  }
  return findings;
}
