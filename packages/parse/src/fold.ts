import type * as acorn from 'acorn';
import { keyText } from './syntax.js';
import type { Node } from './walk.js';

/** A value that is known without running anything. */
export interface Constant {
  readonly value: unknown;
}

// The engine applies its own operators to constants, so the coercions are ECMAScript's. The
// operands are typed as numbers only to satisfy the compiler.
const BINARY: Readonly<Record<string, (a: number, b: number) => unknown>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  // biome-ignore lint/suspicious/noDoubleEquals: this is the operator being folded
  '==': (a, b) => a == b,
  // biome-ignore lint/suspicious/noDoubleEquals: this is the operator being folded
  '!=': (a, b) => a != b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
};

const UNARY: Readonly<Record<string, (a: number) => unknown>> = {
  '-': (a) => -a,
  '+': (a) => +a,
  '~': (a) => ~a,
  '!': (a) => !a,
  typeof: (a) => typeof a,
  void: () => undefined,
};

const GLOBALS = new Map<string, unknown>([
  ['undefined', undefined],
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
]);

const BIGINT_BITS = 65_536n;

/** A BigInt power or shift could take minutes and gigabytes. */
function isHuge(operator: string, a: unknown, b: unknown): boolean {
  if (typeof a !== 'bigint' || typeof b !== 'bigint') return false;
  if (operator === '**') return BigInt(a.toString(2).length) * b > BIGINT_BITS;
  return (operator === '<<' && b > BIGINT_BITS) || (operator === '>>' && -b > BIGINT_BITS);
}

/** An operation that would throw at run time, such as `1n + 1`, is left as written. */
function attempt(operate: () => unknown): Constant | undefined {
  try {
    return { value: operate() };
  } catch {
    return undefined;
  }
}

export function keepsLeft(operator: acorn.LogicalOperator, left: unknown): boolean {
  if (operator === '??') return left !== null && left !== undefined;
  return operator === '||' ? Boolean(left) : !left;
}

/** Gives the constant value of an expression, or undefined when it has none. */
export function createFolder(): (node: Node) => Constant | undefined {
  const known = new Map<Node, Constant | undefined>();

  function all(nodes: readonly (Node | null)[]): unknown[] | undefined {
    const values = nodes.map((node) => (node ? fold(node) : { value: undefined }));
    return values.every((item) => item !== undefined)
      ? values.map(({ value }) => value)
      : undefined;
  }

  function foldObject({ properties }: acorn.ObjectExpression): Constant | undefined {
    const entries: [string, unknown][] = [];
    for (const property of properties) {
      if (property.type !== 'Property' || property.kind !== 'init') return undefined;
      const [key, item] = [keyText(property.key, property.computed), fold(property.value)];
      if (key === undefined || key === '__proto__' || !item) return undefined;
      entries.push([key, item.value]);
    }
    return { value: Object.fromEntries(entries) };
  }

  function compute(node: Node): Constant | undefined {
    switch (node.type) {
      case 'Literal':
        return node.regex ? undefined : { value: node.value };
      case 'Identifier':
        return GLOBALS.has(node.name) ? { value: GLOBALS.get(node.name) } : undefined;
      case 'ArrayExpression': {
        const value = all(node.elements);
        return value && { value };
      }
      case 'ObjectExpression':
        return foldObject(node);
      case 'TemplateLiteral': {
        const values = all(node.expressions);
        const raw = node.quasis.map(({ value }) => value.cooked ?? '');
        return values && attempt(() => String.raw({ raw }, ...values));
      }
      case 'UnaryExpression': {
        const [operate, operand] = [UNARY[node.operator], fold(node.argument)];
        return operate && operand && attempt(() => operate(operand.value as number));
      }
      case 'BinaryExpression': {
        const [operate, a, b] = [BINARY[node.operator], fold(node.left), fold(node.right)];
        if (!operate || !a || !b || isHuge(node.operator, a.value, b.value)) return undefined;
        return attempt(() => operate(a.value as number, b.value as number));
      }
      case 'LogicalExpression': {
        const left = fold(node.left);
        return left && (keepsLeft(node.operator, left.value) ? left : fold(node.right));
      }
      case 'ConditionalExpression': {
        const test = fold(node.test);
        return test && fold(test.value ? node.consequent : node.alternate);
      }
      case 'SequenceExpression': {
        const values = all(node.expressions);
        return values && { value: values.at(-1) };
      }
      default:
        return undefined;
    }
  }

  function fold(node: Node): Constant | undefined {
    if (!known.has(node)) known.set(node, compute(node));
    return known.get(node);
  }
  return fold;
}
