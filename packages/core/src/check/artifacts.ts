import { artifactLabel, declaredArtifacts } from '../artifact/declared.js';
import { type Assessment, createAssessor, summarizeReasons } from '../artifact/freshness.js';
import { resolveGraph } from '../graph/resolve-graph.js';
import { type BuildContext, type ContextOptions, openContext } from '../plugin/context.js';
import { type Finding, guarded } from './finding.js';
import { checkUvCache } from './uv-cache.js';

export async function checkArtifacts(
  { graph: { environment, name } }: BuildContext,
  packages: readonly string[],
  options: ContextOptions,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const isInstalledProject = packages.length === 0 && (await environment.find(name));
  for (const requirement of isInstalledProject ? [name] : packages) {
    // An artifact is built from its own package's graph.
    const graph = await resolveGraph(environment, [requirement], { ignoreMissing: true });
    const assess = createAssessor(await openContext(graph, options));
    const assessments: Assessment[] = [];
    for (const artifact of graph.named.flatMap(({ distribution }) =>
      declaredArtifacts(distribution),
    )) {
      const found = await guarded('artifacts', async () => {
        const assessment = await assess(artifact);
        const { reasons } = assessment;
        assessments.push(assessment);
        const message = `${artifactLabel(artifact)} is stale: ${summarizeReasons(reasons)}`;
        const fix = `Run calmjs artifact build ${graph.name}.`;
        return reasons.length > 0 ? [{ level: 'fault', check: 'artifacts', message, fix }] : [];
      });
      findings.push(...found);
    }
    for (const { distribution } of graph.named) {
      findings.push(...(await guarded('uv-cache', () => checkUvCache(distribution, assessments))));
    }
  }
  return findings;
}
