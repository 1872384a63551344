import type { Node, Program } from '@calmjs/parse';

const isCallOf = (node: Node, name: RegExp): boolean =>
  node.type === 'CallExpression' &&
  node.callee.type === 'Identifier' &&
  name.test(node.callee.name);

const isExports = (node: Node): boolean =>
  node.type === 'MemberExpression'
    ? isExports(node.object)
    : node.type === 'Identifier' && /^(exports|module)$/.test(node.name);

/**
 * The `require` calls that a CommonJS file makes before it does anything that another module could
 * notice. AMD may run those modules ahead of it.
 */
export function prologueRequires({ body }: Program): Set<Node> {
  const calls = new Set<Node>();

  function isQuiet(node: Node | null | undefined): boolean {
    switch (node?.type) {
      case undefined:
      case 'Literal':
      case 'Identifier':
      case 'EmptyStatement':
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return true;
      case 'ExpressionStatement':
        return isQuiet(node.expression);
      case 'VariableDeclaration':
        return node.declarations.every(({ init }) => isQuiet(init));
      case 'ObjectExpression':
        return node.properties.every((item) => item.type === 'Property' && isQuiet(item.value));
      case 'ArrayExpression':
        return node.elements.every(isQuiet);
      case 'UnaryExpression':
        return node.operator !== 'delete' && isQuiet(node.argument);
      case 'MemberExpression':
        return !node.computed && isCallOf(node.object, /^require$/) && isQuiet(node.object);
      case 'AssignmentExpression':
        return isExports(node.left) && isQuiet(node.right);
      case 'CallExpression': {
        const [first, second] = node.arguments;
        if (isCallOf(node, /^require$/)) return first?.type === 'Literal' && !!calls.add(node);
        // What Babel and TypeScript put around an import, and in front of it.
        if (isCallOf(node, /^_interopRequire|^__import/)) return isQuiet(first);
        return second?.type === 'Literal' && second.value === '__esModule';
      }
      default:
        return false;
    }
  }

  body.every(isQuiet);
  return calls;
}
