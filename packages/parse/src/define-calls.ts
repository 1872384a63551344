import type * as acorn from 'acorn';
import { isConditional, memberName, runsLater } from './conditions.js';
import { callOf, type Scopes } from './scopes.js';
import { type FunctionNode, isFunction, literalText } from './syntax.js';
import type { Node, Trail } from './walk.js';

export interface DefineCall {
  readonly call: acorn.CallExpression;
  /** The name, in a named define. */
  readonly id: Node | undefined;
  readonly dependencies: Node | undefined;
  readonly factory: Node;
  readonly factoryFunction: FunctionNode | undefined;
}

export interface Defines {
  /** The calls by which the file defines itself, as it loads. */
  readonly defines: readonly DefineCall[];
  /** The calls that define some other module, when a function of the file is called. */
  readonly lateDefines: readonly DefineCall[];
  /** Whether the file asks if there is an AMD loader. */
  readonly probesAmd: boolean;
  /** Each `root.define` whose `root` is the global object. */
  readonly globalDefines: readonly Node[];
}

const GLOBAL_NAMES = new Set(['window', 'self', 'globalThis', 'global']);

/** Those of the `x.define` whose `x` is the global object. `selves` are the file's `this`. */
export function throughGlobal(
  members: readonly Trail[],
  selves: readonly Trail[],
  scopes: Scopes,
): Trail[] {
  // A file that sets one is a loader of its own.
  const isSet = ({ node, up }: Trail): boolean =>
    up?.node.type === 'AssignmentExpression' && up.node.left === node;
  if (members.some(isSet)) return [];
  const isGlobal = (node: Node | undefined, depth = 0): boolean => {
    if (!node || depth > 8) return false;
    const either = (...sides: Node[]) => sides.some((side) => isGlobal(side, depth + 1));
    if (node.type === 'ConditionalExpression') return either(node.consequent, node.alternate);
    if (node.type === 'LogicalExpression') return either(node.left, node.right);
    if (node.type === 'ThisExpression') {
      return selves.some((trail) => trail.node === node && !runsLater(trail));
    }
    if (node.type !== 'Identifier') return false;
    return scopes.bindingOf(node)
      ? isGlobal(scopes.initialValue(node), depth + 1)
      : GLOBAL_NAMES.has(node.name);
  };
  return members.filter(({ node }) => node.type === 'MemberExpression' && isGlobal(node.object));
}

function describe(call: acorn.CallExpression, scopes: Scopes | undefined): DefineCall | undefined {
  const leading = [...call.arguments];
  const factory = leading.pop();
  if (!factory) return undefined;
  const id =
    leading.length > 1 || literalText(leading[0]) !== undefined ? leading.shift() : undefined;
  const value = scopes?.initialValue(factory) ?? factory;
  const factoryFunction = isFunction(value) ? value : undefined;
  return { call, id, dependencies: leading[0], factory, factoryFunction };
}

/** `free` are the uses of the name `define`, and `members` those of `root.define`. */
export function findDefines(
  free: readonly Trail[],
  members: readonly Trail[],
  scopes: Scopes | undefined,
): Defines {
  const uses = [...free, ...members].sort((a, b) => a.node.start - b.node.start);
  const probesAmd = uses.some(
    ({ up }) => up?.node.type === 'UnaryExpression' || memberName(up?.node) === 'amd',
  );
  const defines: DefineCall[] = [];
  const lateDefines: DefineCall[] = [];
  for (const trail of uses) {
    const call = callOf(trail);
    const define = call && describe(call, scopes);
    if (!define) continue;
    const { id, dependencies } = define;
    // In define(x, factory), x is a name if a caller gives it.
    const name = id ?? (dependencies?.type === 'ArrayExpression' ? undefined : dependencies);
    const isFooter = probesAmd && isConditional(trail) && (!id || literalText(id) !== undefined);
    if (!name || isFooter || !runsLater(trail)) defines.push(define);
    else lateDefines.push(id ? define : { ...define, id: name, dependencies: undefined });
  }
  return { defines, lateDefines, probesAmd, globalDefines: members.map(({ node }) => node) };
}
