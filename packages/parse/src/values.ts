import { refusingDeepNesting, UNNAMED } from './errors.js';
import { type Bindings, createEvaluator, type Value, type Values } from './expression-values.js';
import { parseLean } from './parse.js';
import type { Node } from './walk.js';

export interface ExtractOptions {
  readonly file?: string | undefined;
  /** Work out operators on constants, by ECMAScript's rules. */
  readonly fold?: boolean | undefined;
}

/** The conditions and bodies of a compound statement, in order. */
function partsOf(node: Node): readonly (Node | null | undefined)[] {
  switch (node.type) {
    case 'IfStatement':
      return [node.test, node.consequent, node.alternate];
    case 'ForStatement':
      return [node.init, node.test, node.update, node.body];
    case 'ForInStatement':
    case 'ForOfStatement':
      return [node.left, node.right, node.body];
    case 'WhileStatement':
    case 'DoWhileStatement':
      return [node.test, node.body];
    case 'TryStatement':
      return [node.block, node.handler?.body, node.finalizer];
    case 'SwitchStatement':
      return [node.discriminant, ...node.cases];
    case 'SwitchCase':
      return [node.test, ...node.consequent];
    case 'WithStatement':
      return [node.object, node.body];
    case 'LabeledStatement':
      return [node.label, node.body];
    case 'ThrowStatement':
      return [node.argument];
    default:
      return [];
  }
}

const isStatement = ({ type }: Node): boolean => /(Statement|Declaration|SwitchCase)$/.test(type);

/** What a program assigns, as data, without running it. docs/reference/parse.md has the rules. */
export function extractValues(code: string, options: ExtractOptions = {}): Values {
  const { file = UNNAMED, fold = false } = options;
  const evaluate = createEvaluator({
    code,
    fold,
    bodyOf: (body) =>
      body.type === 'BlockStatement' ? block(body.body) : { return: evaluate(body, new Map()) },
  });

  function block(statements: readonly Node[]): Values {
    const bindings: Bindings = new Map();
    const dangling = new Map<string, Value[]>();
    const keep = ({ type }: Node, value: Value): void => {
      if (!dangling.get(type)?.push(value)) dangling.set(type, [value]);
    };
    const expression = (node: Node): void => {
      if (node.type === 'SequenceExpression') node.expressions.forEach(expression);
      else if (node.type === 'AssignmentExpression' && node.operator === '=')
        evaluate(node, bindings);
      else keep(node, evaluate(node, bindings));
    };
    const part = (node: Node): Value => {
      if (!isStatement(node)) return evaluate(node, bindings);
      return block(node.type === 'BlockStatement' ? node.body : [node]);
    };

    function statement(node: Node): unknown {
      switch (node.type) {
        case 'VariableDeclaration':
          for (const { id, init } of node.declarations) {
            const name = code.slice(id.start, id.end);
            if (init || !bindings.has(name)) {
              bindings.set(name, init ? evaluate(init, bindings) : null);
            }
          }
          return;
        case 'FunctionDeclaration':
        case 'ClassDeclaration':
          return bindings.set(node.id?.name ?? 'default', evaluate(node, bindings));
        case 'ExportNamedDeclaration':
          return node.declaration && statement(node.declaration);
        case 'ExportDefaultDeclaration':
          return bindings.set('default', evaluate(node.declaration, bindings));
        case 'ReturnStatement':
          return bindings.set('return', node.argument ? evaluate(node.argument, bindings) : null);
        case 'ExpressionStatement':
          return expression(node.expression);
        case 'BlockStatement':
          return keep(node, block(node.body));
        default: {
          const parts = partsOf(node).flatMap((item) => item ?? []);
          return parts.length > 0 && keep(node, parts.map(part));
        }
      }
    }

    statements.forEach(statement);
    return Object.fromEntries([...dangling, ...bindings]);
  }

  const program = parseLean(code, file);
  return refusingDeepNesting(file, () => block(program.body));
}
