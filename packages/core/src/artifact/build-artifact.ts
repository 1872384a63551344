import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import type { BuildResult, BuildSession } from '../build/pipeline.js';
import { placeFiles } from '../build/publish.js';
import type { FileContent } from '../files/atomic.js';
import { graphVersions } from '../graph/graph.js';
import {
  artifactPath,
  type DeclaredArtifact,
  declaredArtifacts,
  intoOf,
  requireWritableMetadata,
  uncheckedPath,
} from './declared.js';
import type { Assessment } from './freshness.js';
import { describeArtifact } from './provenance.js';
import { refuseOverwrites, storeArtifact } from './store.js';
import type { WriteGate } from './write-gate.js';

/** A script's empty stylesheet stays out of a package's folder, and gives way to a declared one. */
function isNeedless(artifact: DeclaredArtifact, [file, content]: FileContent): boolean {
  const { dir, name } = path.parse(artifactPath(artifact));
  if (content.length > 0 || file !== path.join(dir, `${name}.css`)) return false;
  const declared = declaredArtifacts(artifact.distribution).map(uncheckedPath);
  return intoOf(artifact) !== undefined || declared.includes(file);
}

/** Builds a declared artifact into its package's metadata, or the folder that `into` names. */
export async function buildArtifact(
  artifact: DeclaredArtifact,
  assessment: Assessment,
  session: BuildSession,
  gate?: WriteGate,
): Promise<BuildResult> {
  const { context, file, builder, inventory } = assessment;
  requireWritableMetadata(artifact.distribution);
  if (!assessment.hasSources) {
    throw new CalmjsError(
      `its entry ${builder.options?.entry} is in the project, and not installed`,
      {
        hint: `Run the command in the project of ${artifact.distribution.name}, or install the package again.`,
      },
    );
  }
  const started = Date.now();
  let files: FileContent[] = [];
  const result = await session.run(context, {
    toolchain: builder.toolchain,
    options: builder.options,
    target: file,
    collect: () => inventory,
    async publish(output, build) {
      files = placeFiles(file, output).filter((item) => !isNeedless(artifact, item));
      const made = {
        code: output.code,
        files,
        entry: await describeArtifact(assessment, { output, build, started }),
        versions: graphVersions(context.graph),
      };
      await gate?.pass(artifact.name, () => refuseOverwrites(artifact, made));
      await storeArtifact(artifact, made);
    },
  });
  return { ...result, files: files.map(([written]) => written) };
}
