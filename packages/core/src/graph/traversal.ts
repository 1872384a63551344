// No recursion here: a chain may be thousands deep.

export type Edges<T> = (node: T) => readonly T[];

interface Visitor<T> {
  enter?(node: T): void;
  /** Called for each edge once its target has been entered and, where possible, left. */
  edge?(from: T, to: T): void;
  leave?(node: T): void;
}

function walk<T>(starts: Iterable<T>, edges: Edges<T>, visitor: Visitor<T>): void {
  const seen = new Set<T>();
  const stack: { node: T; targets: readonly T[]; next: number }[] = [];
  const enter = (node: T): void => {
    seen.add(node);
    visitor.enter?.(node);
    stack.push({ node, targets: edges(node), next: 0 });
  };
  for (const start of starts) {
    if (!seen.has(start)) enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const target = top.targets[top.next];
      if (target === undefined) {
        stack.pop();
        visitor.leave?.(top.node);
      } else if (seen.has(target)) {
        visitor.edge?.(top.node, target);
        top.next++;
      } else enter(target);
    }
  }
}

/** Everything reachable, each node after what it points to (cycles aside). */
export function postOrder<T>(starts: Iterable<T>, edges: Edges<T>): T[] {
  const order: T[] = [];
  walk(starts, edges, { leave: (node) => order.push(node) });
  return order;
}

/** Maps each reachable node to the nodes that share a cycle with it, itself included (Tarjan). */
export function cycleGroups<T>(starts: Iterable<T>, edges: Edges<T>): Map<T, readonly T[]> {
  const groups = new Map<T, readonly T[]>();
  const open: T[] = [];
  const depth = new Map<T, number>();
  const lowest = new Map<T, number>();
  walk(starts, edges, {
    enter(node) {
      depth.set(node, open.length);
      lowest.set(node, open.length);
      open.push(node);
    },
    edge(from, to) {
      if (!groups.has(to)) lowest.set(from, Math.min(lowest.get(from) ?? 0, lowest.get(to) ?? 0));
    },
    leave(node) {
      if (lowest.get(node) !== depth.get(node)) return;
      const group = open.splice(depth.get(node) ?? 0);
      for (const member of group) groups.set(member, group);
    },
  });
  return groups;
}
