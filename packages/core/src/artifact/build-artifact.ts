import { graphVersions } from '../graph/graph.js';
import type { Project } from '../toolchain/project.js';
import type { BuildResult, Workbench } from '../toolchain/workbench.js';
import { type DeclaredArtifact, requireWritableMetadata } from './declared.js';
import type { Assessment } from './freshness.js';
import { describeArtifact } from './provenance.js';
import { storeArtifact } from './store.js';

/** Builds a declared artifact into its package's metadata folder. */
export function buildArtifact(
  project: Project,
  artifact: DeclaredArtifact,
  assessment: Assessment,
  workbench: Workbench,
): Promise<BuildResult> {
  const { file, builder, survey } = assessment;
  requireWritableMetadata(artifact.distribution);
  return workbench.run(project, {
    toolchain: builder.toolchain,
    options: builder.options,
    target: file,
    collect: () => survey,
    publish: (output, build) =>
      storeArtifact(artifact, {
        code: output.code,
        entry: describeArtifact(project, assessment, { output, build }),
        versions: graphVersions(project.graph),
      }),
  });
}
