// Babel's parser reads TypeScript and JSX as they are written. It loads when a script first needs it.
import { parse } from '@babel/parser';
import type { File, Node } from '@babel/types';

function nodesOf(program: Node): Node[] {
  const nodes = [program];
  for (const node of nodes) {
    for (const value of Object.values(node)) {
      for (const child of Array.isArray(value) ? value : [value])
        if (typeof child?.type === 'string') nodes.push(child);
    }
  }
  return nodes;
}

/** `extension` says which syntax it has. Undefined for a fault, which SWC then reports. */
export function parseScript(text: string, extension: string) {
  try {
    const tree = parse(text, {
      sourceType: 'module',
      errorRecovery: true,
      attachComment: false,
      createImportExpressions: true,
      plugins: [
        ...(/\.([cm]?ts|tsx)$/.test(extension) ? (['typescript'] as const) : []),
        ...(/\.[cm]?ts$/.test(extension) ? [] : (['jsx'] as const)),
        ...(['decorators', 'decoratorAutoAccessors', 'deferredImportEvaluation'] as const),
      ],
    });
    return { tree: tree as File, nodes: nodesOf(tree.program) };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
