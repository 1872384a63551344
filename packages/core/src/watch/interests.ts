import path from 'node:path';
import { isInside } from '../files/paths.js';
import { distributionsOf } from '../graph/graph.js';
import type { BuildContext } from '../plugin/context.js';
import type { Interests } from './change-watcher.js';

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
