import { cycleGroups, type Edges, postOrder } from './traversal.js';

/**
 * A dependency comes before its dependant. Where that leaves a choice, siblings and arguments
 * keep the order in which they are listed.
 */
export function overrideOrder<T>(named: readonly T[], requires: Edges<T>): T[] {
  const nodes = postOrder(named, requires);
  const elders = new Map<T, T[]>(nodes.map((node) => [node, []]));
  for (const siblings of [named, ...nodes.map(requires)]) {
    for (const [index, sibling] of siblings.entries()) {
      const elder = siblings[index - 1];
      if (elder !== undefined) elders.get(sibling)?.push(elder);
    }
  }
  // A listing that contradicts the dependencies, or another listing, closes a cycle: drop it.
  const groups = cycleGroups(named, (node) => [...(elders.get(node) ?? []), ...requires(node)]);
  return postOrder(named, (node) => [
    ...(elders.get(node) ?? []).filter((elder) => groups.get(elder) !== groups.get(node)),
    ...requires(node),
  ]);
}
