import path from 'node:path';
import { listFolder } from '../files/paths.js';
import { distributionsOf, type Graph } from '../graph/graph.js';
import { type Distribution, readDistribution } from '../python/distribution.js';

const known = new WeakMap<Graph, Distribution[]>();

function readAll(graph: Graph): Distribution[] {
  const seen = new Set(distributionsOf(graph).map(({ key }) => key));
  return graph.environment.interpreter.searchPath.flatMap((location) =>
    listFolder(location)
      .filter(({ name }) => /\.(dist|egg)-info$/.test(name))
      .flatMap(({ name }) => {
        try {
          const metadataPath = path.join(location, name);
          const found = readDistribution({ location, metadataPath, archive: undefined });
          return seen.has(found.key) || !seen.add(found.key) ? [] : [found];
        } catch {
          // Broken metadata outside the graph is no fault of this build.
          return [];
        }
      }),
  );
}

/** What is installed and not in the graph. It is read without waiting, to explain a failed import. */
export function otherDistributions(graph: Graph): Distribution[] {
  const found = known.get(graph) ?? readAll(graph);
  known.set(graph, found);
  return found;
}
