import { CalmjsError } from '../errors.js';
import { chainTo, formatChain, type Graph, type GraphNode } from '../graph/graph.js';
import { postOrder } from '../graph/traversal.js';
import type { Logger } from '../log.js';
import { type Declaration, groupDeclarations } from './declarations.js';
import { type FlattenOptions, manifestDeclarations } from './flatten.js';

export interface Conflict {
  readonly message: string;
  readonly fix: string;
}

const show = ({ value }: Declaration): string =>
  typeof value === 'string' ? value : JSON.stringify(value);
const owner = ({ node }: Declaration): string => node.distribution.name;

function dependencyLookup(): (dependant: GraphNode, dependency: GraphNode) => boolean {
  const below = new Map<GraphNode, Set<GraphNode>>();
  return (dependant, dependency) => {
    const reached = below.get(dependant) ?? new Set(postOrder([dependant], (n) => n.requires));
    below.set(dependant, reached);
    return reached.has(dependency);
  };
}

function describe(rivals: Declaration[], winner: Declaration, settler: string): Conflict {
  const lines = rivals.map(
    (rival) =>
      `  ${formatChain(chainTo(rival.node))} asks for ${show(rival)}` +
      (rival === winner ? ' (chosen)' : ''),
  );
  const line = `${JSON.stringify(winner.name)}: ${JSON.stringify(winner.value ?? rivals.at(-1)?.value)}`;
  return {
    message: [`conflict over ${winner.name}: no version suits all of these`, ...lines].join('\n'),
    fix: `To settle it, add ${line} to "${winner.section}" in ${settler}.`,
  };
}

/** Disagreements that no dependant settles. Those that one does settle go to `log.info`. */
export async function findConflicts(
  graph: Graph,
  log: Logger,
  options: FlattenOptions = {},
): Promise<Conflict[]> {
  const disputed = groupDeclarations(manifestDeclarations(graph, options)).filter(
    (group) => new Set(group.map(show)).size > 1,
  );
  if (disputed.length === 0) return [];
  const { haveCommonVersion } = await import('./ranges.js');
  const dependsOn = dependencyLookup();
  const keyword = (options.file ?? 'package.json').replace('.', '_');

  return disputed.flatMap((group) => {
    // From the end, so that only the few declarations that still stand are searched from.
    const standing: Declaration[] = [];
    for (const declaration of group.toReversed()) {
      const dependant = standing.find((later) => dependsOn(later.node, declaration.node));
      if (!dependant) standing.unshift(declaration);
      else if (show(dependant) !== show(declaration)) {
        const was = `${declaration.name} ${show(declaration)} of ${owner(declaration)}`;
        log.info(
          dependant.value === null
            ? `${owner(dependant)} removes ${was}`
            : `${owner(dependant)} overrides ${was} with ${show(dependant)}`,
        );
      }
    }
    const winner = standing.at(-1);
    const rivals = standing.filter(({ value }) => value !== null);
    if (!winner || rivals.length < 2 || haveCommonVersion(rivals.map(show))) return [];
    const settler = graph.named.findLast((node) =>
      rivals.every((rival) => rival.node !== node && dependsOn(node, rival.node)),
    );
    const where = settler?.distribution.name ?? 'a package that depends on them all';
    return [describe(rivals, winner, `the ${keyword} of ${where}`)];
  });
}

/** Warns of conflicts, or fails on them under `strict`. */
export async function reportConflicts(
  graph: Graph,
  log: Logger,
  options: FlattenOptions & { readonly strict?: boolean | undefined },
): Promise<void> {
  const texts = (await findConflicts(graph, log, options)).map(
    ({ message, fix }) => `${message}\n  ${fix}`,
  );
  if (options.strict && texts.length > 0) throw new CalmjsError(texts.join('\n'));
  for (const text of texts) log.warn(text);
}
