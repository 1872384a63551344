// This is apart from json.ts, whose declarations are published, and so cannot name a bundled library.
import { type Node, parseTree } from 'jsonc-parser';

/** The value under these keys. Where a key is repeated, the last one counts, as for `JSON.parse`. */
export function nodeAt(text: string, keys: readonly string[]): Node | undefined {
  let node = parseTree(text);
  for (const key of keys) {
    const properties = node?.type === 'object' ? node.children : [];
    node = properties?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];
  }
  return node;
}
