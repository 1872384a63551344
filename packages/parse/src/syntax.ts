import type * as acorn from 'acorn';
import type { Node } from './walk.js';

export type FunctionNode =
  | acorn.FunctionDeclaration
  | acorn.AnonymousFunctionDeclaration
  | acorn.FunctionExpression
  | acorn.ArrowFunctionExpression;

export const isFunction = (node: Node | undefined): node is FunctionNode =>
  node?.type === 'FunctionExpression' ||
  node?.type === 'ArrowFunctionExpression' ||
  node?.type === 'FunctionDeclaration';

/** The value of a string literal, or of a template with nothing in its braces. */
export function literalText(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  if (node?.type !== 'TemplateLiteral' || node.expressions.length > 0) return undefined;
  return node.quasis[0]?.value.cooked ?? undefined;
}

/** The name of a property or member, unless it is computed at run time. */
export function keyText(key: Node, computed: boolean): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  return !computed && key.type === 'Identifier' ? key.name : literalText(key);
}

/** The types of node inside which `this` is another. */
export const OWN_THIS = /^(FunctionExpression|FunctionDeclaration|PropertyDefinition|StaticBlock)$/;
