import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isFolder, joinInside } from '../files/paths.js';
import type { BuildContext } from '../plugin/context.js';
import type { Builder } from '../plugin/types.js';
import { blaming, type Distribution, entryPointsIn } from '../python/distribution.js';
import { type EntryPoint, objectName, unknownObject } from '../python/entry-points.js';
import { declaredOptions } from './builder-options.js';
import { ARTIFACT_FOLDER, type Destination, destinationOf } from './destination.js';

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

/** The folder of the package that the artifact goes into. Undefined for one in the metadata. */
export const intoOf = ({ distribution, name }: DeclaredArtifact): string | undefined =>
  declaredOptions(distribution, name).into;

export const artifactDestination = (artifact: DeclaredArtifact): Destination =>
  destinationOf(artifact.distribution, intoOf(artifact));

export const artifactLabel = ({ name, distribution }: DeclaredArtifact): string =>
  `${name} of ${distribution.name}`;

/** The path of an artifact whose name may be a bad one. That must stop only its own build. */
export const uncheckedPath = (artifact: DeclaredArtifact): string =>
  path.join(artifactDestination(artifact).folder, artifact.name);

export function artifactPath(artifact: DeclaredArtifact): string {
  const { distribution, name, entry } = artifact;
  const file = joinInside(artifactDestination(artifact).folder, name);
  if (file) return file;
  throw new CalmjsError(
    `${entry.place}: the name ${name} leads out of ${intoOf(artifact) ?? ARTIFACT_FOLDER}`,
    {
      hint: `Give the artifact of ${distribution.name} a plain file name.`,
    },
  );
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

export function findBuilder(context: BuildContext, artifact: DeclaredArtifact): Builder {
  const object = builderName(artifact);
  const builder = context.extensions.builders.findLast(({ claims }) => claims === object);
  const { options } = declaredOptions(artifact.distribution, artifact.name);
  if (builder) return { ...builder, options: { ...builder.options, ...options } };
  throw unknownObject('the builder', object, artifact.distribution.name, artifact.entry.place);
}
