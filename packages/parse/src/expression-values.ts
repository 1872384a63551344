import type * as acorn from 'acorn';
import { type Constant, createFolder, keepsLeft } from './fold.js';
import { type FunctionNode, isFunction, keyText, literalText } from './syntax.js';
import type { Node } from './walk.js';

export type Value = string | number | bigint | boolean | null | Value[] | Values;
export interface Values {
  [name: string]: Value;
}

/** The names that one block assigns. */
export type Bindings = Map<string, Value>;

export interface Reading {
  readonly code: string;
  readonly fold: boolean;
  /** The data of a function's body. */
  bodyOf(body: FunctionNode['body']): Values;
}

/** `undefined` is no data, so it becomes null. */
function toValue(value: unknown): Value {
  if (Array.isArray(value)) return value.map(toValue);
  if (typeof value !== 'object' || value === null) return (value ?? null) as Value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toValue(item)]));
}

const isReference = (node: Node): boolean =>
  ['Identifier', 'MemberExpression', 'ChainExpression'].includes(node.type);

/** Gives an expression as data, and records the assignments inside it. */
export function createEvaluator({ code, fold, bodyOf }: Reading) {
  const constantOf = createFolder();
  const written = (node: Node): string => code.slice(node.start, node.end);

  /** The pieces of a concatenation once one of them is known to be a string; else undefined. */
  function pieces(node: Node): string | undefined {
    const placeholder = (part: Node): string => {
      const constant = constantOf(part);
      return constant ? textOf(constant, part) : (pieces(part) ?? `{${written(part)}}`);
    };
    if (node.type === 'TemplateLiteral') {
      const raw = node.quasis.map(({ value }) => value.cooked ?? '');
      return String.raw({ raw }, ...node.expressions.map(placeholder));
    }
    const constant = constantOf(node);
    if (constant) return typeof constant.value === 'string' ? constant.value : undefined;
    if (node.type !== 'BinaryExpression' || node.operator !== '+') return undefined;
    const [left, right] = [pieces(node.left), pieces(node.right)];
    if (left === undefined && right === undefined) return undefined;
    return (left ?? placeholder(node.left)) + (right ?? placeholder(node.right));
  }

  function textOf({ value }: Constant, node: Node): string {
    try {
      return String(value);
    } catch {
      return `{${written(node)}}`;
    }
  }

  function folded(node: Node, bindings: Bindings): Value | undefined {
    const constant = constantOf(node);
    if (constant) return toValue(constant.value);
    if (node.type === 'ConditionalExpression') {
      const test = constantOf(node.test);
      return test && evaluate(test.value ? node.consequent : node.alternate, bindings);
    }
    if (node.type !== 'LogicalExpression') return pieces(node);
    const left = constantOf(node.left);
    // What is read from outside counts as unset, so `process.env.PORT || 80` gives its default.
    const isUnset = (side: Node): boolean =>
      side.type === 'LogicalExpression' && side.operator !== '&&'
        ? isUnset(side.left) && isUnset(side.right)
        : isReference(side);
    if (
      left ? !keepsLeft(node.operator, left.value) : node.operator !== '&&' && isUnset(node.left)
    ) {
      return evaluate(node.right, bindings);
    }
    return undefined;
  }

  function objectValue({ properties }: acorn.ObjectExpression, bindings: Bindings): Values {
    return Object.fromEntries(
      properties.map((property): [string, Value] => {
        if (property.type !== 'Property') return [written(property), written(property.argument)];
        const { key, computed, kind } = property;
        const constant = fold && computed ? constantOf(key) : undefined;
        const name = constant
          ? textOf(constant, key)
          : (keyText(key, computed) ?? `[${written(key)}]`);
        return [kind === 'init' ? name : `${kind} ${name}`, evaluate(property.value, bindings)];
      }),
    );
  }

  function evaluate(node: Node, bindings: Bindings): Value {
    const simple = fold ? folded(node, bindings) : undefined;
    if (simple !== undefined) return simple;
    if (isFunction(node)) return [node.params.map(written), bodyOf(node.body)];
    const each = (nodes: readonly (Node | null)[]): Value[] =>
      nodes.map((item) => (item ? evaluate(item, bindings) : null));
    switch (node.type) {
      case 'Literal':
        return node.regex ? written(node) : toValue(node.value);
      case 'TemplateLiteral':
        return literalText(node) ?? written(node);
      case 'ArrayExpression':
        return each(node.elements);
      case 'ObjectExpression':
        return objectValue(node, bindings);
      case 'CallExpression':
      case 'NewExpression':
        return [evaluate(node.callee, bindings), each(node.arguments)];
      case 'SequenceExpression':
        return each(node.expressions).at(-1) ?? null;
      case 'AssignmentExpression': {
        if (node.operator !== '=') return written(node);
        const value = evaluate(node.right, bindings);
        bindings.set(written(node.left), value);
        return value;
      }
      case 'UnaryExpression': {
        // A sign belongs to its number even without folding.
        const isSigned = '+-'.includes(node.operator) && node.argument.type === 'Literal';
        const constant = isSigned ? constantOf(node) : undefined;
        return constant ? toValue(constant.value) : written(node);
      }
      default:
        return written(node);
    }
  }
  return evaluate;
}
