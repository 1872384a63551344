import type { BuildResult, BuildSession } from '../build/pipeline.js';
import { placeFiles } from '../build/publish.js';
import { graphVersions } from '../graph/graph.js';
import { type DeclaredArtifact, requireWritableMetadata } from './declared.js';
import type { Assessment } from './freshness.js';
import { describeArtifact } from './provenance.js';
import { storeArtifact } from './store.js';

/** Builds a declared artifact into its package's metadata folder. */
export function buildArtifact(
  artifact: DeclaredArtifact,
  assessment: Assessment,
  session: BuildSession,
): Promise<BuildResult> {
  const { context, file, builder, inventory } = assessment;
  requireWritableMetadata(artifact.distribution);
  const started = Date.now();
  return session.run(context, {
    toolchain: builder.toolchain,
    options: builder.options,
    target: file,
    collect: () => inventory,
    publish: async (output, build) =>
      storeArtifact(artifact, {
        code: output.code,
        files: placeFiles(file, output),
        entry: await describeArtifact(assessment, { output, build, started }),
        versions: graphVersions(context.graph),
      }),
  });
}
