// Whether, and when, a piece of code runs.
import { immediateArguments } from './scopes.js';
import { isFunction, keyText, literalText } from './syntax.js';
import type { Node, Trail } from './walk.js';

const BRANCHING = /^(If|Try|Switch|Conditional|Logical)/;

export function isInTry(trail: Trail): boolean {
  for (let at = trail; at.up && !isFunction(at.node); at = at.up) {
    const parent = at.up.node;
    if (parent.type === 'TryStatement' && parent.block === at.node) return true;
  }
  return false;
}

const isCalledLater = (at: Trail): boolean => isFunction(at.node) && !immediateArguments(at);

/** The nearest condition around it, or function that is not called on the spot. */
function nearestObstacle(trail: Trail): Trail | undefined {
  let at: Trail | undefined = trail;
  while (at && !BRANCHING.test(at.node.type) && !isCalledLater(at)) at = at.up;
  return at;
}

/** As soon as the file does, under no condition. */
export const runsOutright = (trail: Trail): boolean => !nearestObstacle(trail);

export const isConditional = (trail: Trail): boolean =>
  BRANCHING.test(nearestObstacle(trail)?.node.type ?? '');

/** Inside a function that is not called on the spot. */
export function runsLater(trail: Trail): boolean {
  let at: Trail | undefined = trail;
  while (at && !isCalledLater(at)) at = at.up;
  return at !== undefined;
}

export const memberName = (node: Node | undefined): string | undefined =>
  node?.type === 'MemberExpression' ? keyText(node.property, node.computed) : undefined;

/** The `process.env.NODE_ENV` that starts with this `process`, unless it is assigned to. */
export function nodeEnvAt({ up: env }: Trail): Trail | undefined {
  const whole = env?.up;
  if (memberName(env?.node) !== 'env' || memberName(whole?.node) !== 'NODE_ENV') return undefined;
  const user = whole?.up?.node;
  return user?.type === 'AssignmentExpression' && user.left === whole?.node ? undefined : whole;
}

/** A test's outcome in production, when `nodeEnvs` alone decide it. */
function outcome(test: Node, nodeEnvs: ReadonlySet<Node>): boolean | undefined {
  if (test.type === 'UnaryExpression' && test.operator === '!') {
    const inner = outcome(test.argument, nodeEnvs);
    return inner === undefined ? undefined : !inner;
  }
  if (test.type === 'LogicalExpression' && test.operator !== '??') {
    const deciding = test.operator === '||';
    const sides = [test.left, test.right].map((side) => outcome(side, nodeEnvs));
    if (sides.includes(deciding)) return deciding;
    return sides.includes(undefined) ? undefined : !deciding;
  }
  if (test.type !== 'BinaryExpression' || !/^[!=]==?$/.test(test.operator)) return undefined;
  const [left, right] = [test.left, test.right].map((side) =>
    nodeEnvs.has(side) ? 'production' : literalText(side),
  );
  if (left === undefined || right === undefined) return undefined;
  return (left === right) === test.operator.startsWith('=');
}

/** In a branch that `process.env.NODE_ENV` rules out. */
export function isDead(trail: Trail, nodeEnvs: ReadonlySet<Node>): boolean {
  for (let at = trail; at.up && nodeEnvs.size > 0; at = at.up) {
    const parent = at.up.node;
    if (parent.type === 'IfStatement' || parent.type === 'ConditionalExpression') {
      const taken = at.node === parent.test ? undefined : outcome(parent.test, nodeEnvs);
      if (taken === (at.node === parent.alternate)) return true;
    } else if (parent.type === 'LogicalExpression' && parent.right === at.node) {
      const ruledOutBy = { '&&': false, '||': true, '??': null }[parent.operator];
      if (outcome(parent.left, nodeEnvs) === ruledOutBy) return true;
    }
  }
  return false;
}
