import path from 'node:path';
import { isInside, listFolder } from '../files/paths.js';
import { distributionsOf } from '../graph/graph.js';
import type { BuildContext } from '../plugin/context.js';
import { filesUnder } from '../registry/frontend-files.js';
import { type Snapshot, signatureOf, snapshotOfRead, takeSnapshot, UNSETTLED } from './snapshot.js';

/** Where a change could affect the next one-file build. A build adds to these as it learns of them. */
export class Interests {
  /** Exported folders, with what is below them. */
  readonly trees = new Set<string>();
  /** Only the entries directly in these. */
  readonly folders = new Set<string>();
  /** The files that a build has read. */
  readonly inputs = new Set<string>();
  /** What the build itself writes. */
  readonly outputs = new Set<string>();
}

const NOISE = /^(\..*|__pycache__|node_modules|calmjs_artifacts.*|RECORD)$|(\.py[cio]?|~|\.sw.)$/;
// Edits count for these and for known inputs only, or a log in a watched folder would never rest.
const MAY_BE_INPUT = /\.([cm]?[jt]sx?|json|s?[ac]ss)$|\.(dist|egg)-info[\\/]/;

export function lookAt({ trees, folders, inputs, outputs }: Interests, since?: number): Snapshot {
  const listed = [
    ...[...trees].flatMap((tree) => filesUnder(tree).map(({ file }) => file)),
    ...[...folders].flatMap((folder) =>
      listFolder(folder).map(({ name }) => folder + path.sep + name),
    ),
  ].filter(
    (file) =>
      !inputs.has(file) &&
      !NOISE.test(path.basename(file)) &&
      ![...outputs].some((output) => isInside(output, file)),
  );
  const presence = (file: string): string =>
    since && signatureOf(file, since) === UNSETTLED ? UNSETTLED : 'present';
  return {
    ...Object.fromEntries(
      listed.map((file) => [
        file,
        MAY_BE_INPUT.test(file) ? signatureOf(file, since) : presence(file),
      ]),
    ),
    ...(since ? snapshotOfRead(inputs, since) : takeSnapshot(inputs)),
  };
}

/** The metadata and the install folders: a change there can mend a build that has failed early. */
export function followContext(
  { folders, outputs }: Interests,
  { graph, workingDir }: BuildContext,
): void {
  folders.add(path.join(workingDir, 'node_modules'));
  for (const { metadataPath, location } of distributionsOf(graph)) {
    folders.add(metadataPath).add(location);
    outputs.add(path.join(metadataPath, 'calmjs_artifacts'));
  }
}

export function followInputs(
  { trees, folders, inputs: known }: Interests,
  exported: Iterable<string>,
  inputs: readonly string[],
): void {
  for (const file of inputs) known.add(file);
  for (const folder of exported) trees.add(folder);
  for (const folder of new Set(inputs.map((file) => path.dirname(file)))) {
    if (!trees.has(folder) && ![...trees].some((tree) => isInside(tree, folder))) {
      folders.add(folder);
    }
  }
}
