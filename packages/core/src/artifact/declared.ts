import path from 'node:path';
import { CalmjsError } from '../errors.js';
import { isFolder, joinInside } from '../files/paths.js';
import { blaming, type Distribution, entryPointsIn } from '../python/distribution.js';
import { type EntryPoint, objectName } from '../python/entry-points.js';
import { type Project, unknownObject } from '../toolchain/project.js';
import type { Builder } from '../toolchain/types.js';

export const ARTIFACT_FOLDER = 'calmjs_artifacts';

/** An entry of `calmjs.artifacts` or `calmjs.artifacts.tests`. */
export interface DeclaredArtifact {
  readonly distribution: Distribution;
  readonly name: string;
  readonly entry: EntryPoint;
}

export function declaredArtifacts(
  distribution: Distribution,
  group = 'calmjs.artifacts',
): DeclaredArtifact[] {
  const byName = new Map(entryPointsIn(distribution, group).map((entry) => [entry.name, entry]));
  return [...byName].map(([name, entry]) => ({ distribution, name, entry }));
}

export function artifactPath({ distribution, name, entry }: DeclaredArtifact): string {
  const file = joinInside(path.join(distribution.metadataPath, ARTIFACT_FOLDER), name);
  if (file) return file;
  throw new CalmjsError(`${entry.place}: the name ${name} leads out of ${ARTIFACT_FOLDER}`, {
    hint: `Give the artifact of ${distribution.name} a plain file name.`,
  });
}

export function requireWritableMetadata({ name, archive, metadataPath }: Distribution): void {
  if (!archive && isFolder(metadataPath)) return;
  throw new CalmjsError(
    `${name} has no metadata folder to hold artifacts: ${archive ?? metadataPath} is a file`,
    {
      hint: 'Install it with pip.',
    },
  );
}

export function builderName({ distribution, entry }: DeclaredArtifact): string {
  return blaming(distribution.name, () => objectName(entry));
}

export function findBuilder(project: Project, artifact: DeclaredArtifact): Builder {
  const object = builderName(artifact);
  const builder = project.extensions.builders.findLast(({ claims }) => claims === object);
  if (builder) return builder;
  throw unknownObject('the builder', object, artifact.distribution.name, artifact.entry.place);
}
