import type { GraphNode } from '../graph/graph.js';
import { postOrder } from '../graph/traversal.js';
import type { Declaration } from './declarations.js';

const below = new WeakMap<GraphNode, Set<GraphNode>>();

export function dependsOn(dependant: GraphNode, dependency: GraphNode): boolean {
  const reached = below.get(dependant) ?? new Set(postOrder([dependant], (node) => node.requires));
  below.set(dependant, reached);
  return reached.has(dependency);
}

/** Whether the later declaration takes the earlier one's place. Otherwise they are siblings. */
export const overrules = (later: Declaration, earlier: Declaration): boolean =>
  later.node === earlier.node ? later.rank > earlier.rank : dependsOn(later.node, earlier.node);

/** What a package needs at run time goes only when `dependencies` says so. */
const removes = (removal: Declaration, earlier: Declaration): boolean =>
  removal.section === earlier.section ||
  (earlier.section !== 'dependencies' && overrules(removal, earlier));

/** What becomes of the declarations of one name. Each list is in the order given. */
export interface Ruling {
  /** Those that ask for something, and that no `null` removes. */
  readonly asking: readonly Declaration[];
  /** Those of them that no dependant overrules. */
  readonly standing: readonly Declaration[];
  /** Each of the others, with the declaration that overrules or removes it. */
  readonly beatenBy: ReadonlyMap<Declaration, Declaration>;
}

export function ruleOn(group: readonly Declaration[]): Ruling {
  const [asking, standing, removals]: [Declaration[], Declaration[], Declaration[]] = [[], [], []];
  const beatenBy = new Map<Declaration, Declaration>();
  // From the end, so that only the few declarations that still stand are searched from.
  for (const declaration of group.toReversed()) {
    if (declaration.value === null) {
      removals.push(declaration);
      continue;
    }
    const removal = removals.find((later) => removes(later, declaration));
    const dependant = standing.find((later) => overrules(later, declaration));
    if (!removal) asking.push(declaration);
    const winner = dependant ?? removal;
    if (winner) beatenBy.set(declaration, winner);
    else standing.push(declaration);
  }
  return { asking: asking.reverse(), standing: standing.reverse(), beatenBy };
}
