import path from 'node:path';
import type { Graph } from '@calmjs/core';
import { reachableFiles } from '@calmjs/core/internal/registry';
import { settleNames } from './entries.js';

/** The files in each front-end folder's `public/`, by the name that `calmjs_url` takes. */
export function findPublicFiles(
  graph: Graph,
  overrides: ReadonlyMap<string, string>,
): Map<string, string> {
  const found = graph.frontends.flatMap(({ name: prefix, path: folder, owner }) =>
    reachableFiles(graph, path.join(folder, 'public'), prefix ? `${prefix}/` : '').map(
      ({ name, file }) => ({
        name: name.normalize(),
        file: overrides.get(file) ?? file,
        owner,
      }),
    ),
  );
  return new Map(settleNames(graph, 'public files', found).map(({ name, file }) => [name, file]));
}
