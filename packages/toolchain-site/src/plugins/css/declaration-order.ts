import MagicString from 'magic-string';
import type { ChildNode, Container, Node } from 'postcss';

/** Spares the parsing of a stylesheet in which no block is followed by what could be a declaration. */
const AFTER_BLOCK = /\}[^{}:]*:[^{}]*[;}]/;

const isInRule = (node: Node | undefined): boolean =>
  !!node && (node.type === 'rule' || isInRule(node.parent));

/** The declarations of a block that come after a block inside it. */
function lateDeclarations({ nodes = [] }: Container): ChildNode[] {
  const first = nodes.findIndex((node) => 'nodes' in node && node.nodes);
  return first < 0 ? [] : nodes.slice(first).filter(({ type }) => type === 'decl');
}

/**
 * esbuild would move a declaration that follows a nested rule ahead of that rule, which then wins.
 * In a block that always applies, it keeps its place.
 */
export async function keepDeclarationOrder(css: string): Promise<string> {
  if (!AFTER_BLOCK.test(css)) return css;
  const { default: parse } = await import('postcss/lib/parse');
  const edits = new MagicString(css);
  try {
    parse(css, { map: false }).walk((node) => {
      for (const { source } of 'nodes' in node && isInRule(node) ? lateDeclarations(node) : []) {
        if (source?.start && source.end)
          edits.appendRight(source.start.offset, '@media all{').appendLeft(source.end.offset, '}');
      }
    });
  } catch {
    // esbuild recovers from a mistake in npm's stylesheets, as a browser does.
    return css;
  }
  return edits.toString();
}
