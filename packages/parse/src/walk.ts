import type { AnyNode } from 'acorn';

export type Node = AnyNode;

const isNode = (value: unknown): value is Node =>
  typeof value === 'object' && value !== null && typeof (value as Node).type === 'string';

/** A node, and the way to it from the root. */
export interface Trail {
  readonly node: Node;
  readonly up: Trail | undefined;
}

/** Parents before children, in source order. `visit` may return false to skip the children. */
export function walkTrails(root: Node, visit: (trail: Trail) => unknown): void {
  // A stack of our own: a long chain such as a + b + ... is deep without being hard to parse.
  const pending: Trail[] = [{ node: root, up: undefined }];
  const children: Node[] = [];
  for (let trail = pending.pop(); trail; trail = pending.pop()) {
    if (visit(trail) === false) continue;
    const fields = trail.node as unknown as Record<string, unknown>;
    for (const key in fields) {
      const value = fields[key];
      if (typeof value !== 'object' || key === 'range' || key === 'comments') continue;
      if (!Array.isArray(value)) {
        if (isNode(value)) children.push(value);
      } else for (const item of value) if (isNode(item)) children.push(item);
    }
    const { type } = trail.node;
    if (type === 'TemplateLiteral' || type === 'SwitchCase' || type === 'LabeledStatement') {
      children.sort((a, b) => a.start - b.start);
    }
    for (let node = children.pop(); node; node = children.pop()) pending.push({ node, up: trail });
  }
}

/** Visits every node in source order. Return false from `visit` to skip a node's children. */
export function walk(root: Node, visit: (node: Node, parent: Node | undefined) => unknown): void {
  walkTrails(root, ({ node, up }) => visit(node, up?.node));
}

/** The nodes that pass a test, in source order. */
export function filter<Found extends Node>(
  root: Node,
  test: (node: Node) => node is Found,
): Found[];
export function filter(root: Node, test: (node: Node) => boolean): Node[];
export function filter(root: Node, test: (node: Node) => boolean): Node[] {
  const found: Node[] = [];
  walk(root, (node) => {
    if (test(node)) found.push(node);
  });
  return found;
}
