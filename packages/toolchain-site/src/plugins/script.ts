import type { File, Node } from '@babel/types';
import type MagicString from 'magic-string';
import type { SourceFile } from '../site/language.js';

/** A script with its syntax tree. Edits keep to their lines, so that errors and source maps hold. */
export interface Script extends SourceFile {
  readonly tree: File;
  /** Every node, parents first. */
  readonly nodes: readonly Node[];
  readonly edits: MagicString;
}

/** A look at scripts as they are written, before SWC compiles them. */
export interface ScriptPass {
  /** Spares the parsing. It may say no only where the text cannot hold what the pass looks for. */
  mayApply(source: SourceFile): boolean;
  apply(script: Script): void | Promise<void>;
}

export const rangeOf = ({ start, end }: Node): [number, number] => [start ?? 0, end ?? 0];

export const textOf = ({ text }: Script, node: Node): string => text.slice(...rangeOf(node));

/** The value of a string, or of a template with nothing computed in it. */
export function literalText(node: Node | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value;
  const isPlain = node?.type === 'TemplateLiteral' && node.expressions.length === 0;
  return isPlain ? node.quasis[0]?.value.cooked : undefined;
}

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
export async function parseScript(text: string, extension: string) {
  const { parse } = await import('@babel/parser');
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
  } catch {
    return undefined;
  }
}
