import { artifactLabel, declaredArtifacts } from '../artifact/declared.js';
import { createAssessor, summarizeReasons } from '../artifact/freshness.js';
import { resolveGraph } from '../graph/resolve-graph.js';
import { type BuildContext, type ContextOptions, openContext } from '../plugin/context.js';
import { type Finding, guarded } from './finding.js';

export async function checkArtifacts(
  { graph: { environment } }: BuildContext,
  packages: readonly string[],
  options: ContextOptions,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const requirement of packages) {
    // An artifact is built from its own package's graph.
    const graph = await resolveGraph(environment, [requirement], { ignoreMissing: true });
    const assess = createAssessor(await openContext(graph, options));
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
