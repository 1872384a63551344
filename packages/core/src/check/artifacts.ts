import path from 'node:path';
import { artifactLabel, declaredArtifacts } from '../artifact/declared.js';
import { type Assessment, createAssessor, summarizeReasons } from '../artifact/freshness.js';
import { isFolder } from '../files/paths.js';
import { resolveGraph } from '../graph/resolve-graph.js';
import {
  type BuildContext,
  type ContextOptions,
  findToolchain,
  openContext,
} from '../plugin/context.js';
import { environmentOf } from '../python/environment.js';
import { type Rehearsal, rehearse } from './builds.js';
import { type Finding, guarded } from './finding.js';
import { checkUvCache } from './uv-cache.js';

export interface ArtifactReport {
  readonly findings: readonly Finding[];
  readonly rehearsals: readonly Rehearsal[];
  /** The toolchains that were rehearsed. */
  readonly toolchains: ReadonlySet<string>;
}

export async function checkArtifacts(
  { graph: { environment: given, name, projectRoot } }: BuildContext,
  packages: readonly string[],
  options: ContextOptions,
): Promise<ArtifactReport> {
  const findings: Finding[] = [];
  const rehearsals: Rehearsal[] = [];
  const toolchains = new Set<string>();
  // A project's graph has the project as its files describe it, in the place of the installed one.
  const environment = projectRoot ? await environmentOf(given.interpreter) : given;
  const project = packages.length === 0 ? await environment.find(name) : undefined;
  const isInstalledProject = project && declaredArtifacts(project).length > 0;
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
        assessments.push(assessment);
        const { context, builder, file, inventory, reasons } = assessment;
        const { toolchain } = builder;
        toolchains.add(toolchain);
        // A toolchain that installs its own npm packages cannot be tried before it has.
        const isInstalled =
          !context.projectDir || isFolder(path.join(context.workingDir, 'node_modules'));
        if (assessment.hasSources && isInstalled) {
          const request = {
            toolchain,
            options: builder.options,
            target: file,
            collect: () => inventory,
          };
          const { family } = findToolchain(context, toolchain).toolchain;
          rehearsals.push(
            await rehearse(context, request, family === 'style' ? 'imports' : 'build'),
          );
        }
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
  return { findings, rehearsals, toolchains };
}
