import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isFile, isInside } from '../files/paths.js';
import { chainTo, formatChain, type Graph } from '../graph/graph.js';
import { readDeclaredJson } from '../python/distribution.js';
import type { Declaration } from './declarations.js';
import { sectionOf } from './override-rules.js';
import { isFromRegistry, localPath } from './specs.js';

/** Whether a package.json is the project's. A package that is named on the command line may be anybody's. */
export function isOwnManifest(
  graph: Graph,
  root: string,
  { node, file }: Pick<Declaration, 'node' | 'file'>,
): boolean {
  const isInCheckout =
    isInside(root, file) && !/[\\/](site|dist)-packages[\\/]/.test(file.slice(root.length));
  return graph.named.includes(node) && (!!graph.projectRoot || isInCheckout);
}

/**
 * Refuses the lines of Python packages that name a repository or an address, or a folder that has
 * to be prepared. Some managers run the scripts of those whatever they are told. Paths start at `root`.
 */
export function refuseUnlistedSources(
  lines: readonly Declaration[],
  root: string,
  manifestFile: string,
): void {
  for (const { node, name, value, section } of lines) {
    const spec = String(value);
    if (isFromRegistry(spec) || spec.startsWith('workspace:')) continue;
    const place = localPath(spec, root);
    const file = place && path.join(place, 'package.json');
    const manifest = file && isFile(file) ? readDeclaredJson(node.distribution, file) : undefined;
    if (place && !sectionOf(manifest ?? {}, 'scripts').prepare) continue;
    throw new CalmjsError(
      `${formatChain(chainTo(node))} takes ${name} from ${spec}, and installing that may run its scripts`,
      {
        hint: `If you trust it, add ${JSON.stringify(name)}: ${JSON.stringify(spec)} to "${section}" in ${manifestFile}.`,
      },
    );
  }
}
