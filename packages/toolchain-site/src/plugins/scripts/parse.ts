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

/** `extension` says which syntax it has. */
const parseAs = (text: string, extension: string): File =>
  parse(text, {
    sourceType: 'module',
    errorRecovery: true,
    attachComment: false,
    createImportExpressions: true,
    plugins: [
      ...(/\.([cm]?ts|tsx)$/.test(extension) ? (['typescript'] as const) : []),
      ...(/\.[cm]?ts$/.test(extension) ? [] : (['jsx'] as const)),
      ...(['decorators', 'decoratorAutoAccessors', 'deferredImportEvaluation'] as const),
    ],
  }) as File;

/** Undefined for a fault of syntax, which SWC then reports. */
export function parseScript(text: string, extension: string) {
  try {
    const tree = parseAs(text, extension);
    return { tree, nodes: nodesOf(tree.program) };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Why `parseScript` has given nothing, for a command in which SWC does not run. */
export function syntaxFaultIn(text: string, extension: string): { line: number; reason: string } {
  try {
    parseAs(text, extension);
    return { line: 1, reason: 'it cannot be parsed' };
  } catch (error) {
    const { loc, message } = error as SyntaxError & { loc: { line: number } };
    return { line: loc.line, reason: message.replace(/ \(\d+:\d+\)$/, '') };
  }
}
