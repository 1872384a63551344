// Finds where a script refers to some of its top-level names, as JavaScript's scopes decide.
import type { Node } from '@babel/types';

export interface Reference {
  readonly name: string;
  readonly node: Node;
  /** From its parent outwards. */
  readonly ancestors: readonly Node[];
}

/** TypeScript's nodes that hold code which runs. The others are types. */
const RUNNING_TYPESCRIPT =
  /^TS(\w+Expression|TypeAssertion|Enum\w+|Module(Declaration|Block)|ParameterProperty|ExportAssignment)$/;

function childrenOf(node: Node): [key: string, child: Node][] {
  return Object.entries(node).flatMap(([key, value]) =>
    [value].flat().flatMap((child) => (typeof child?.type === 'string' ? [[key, child]] : [])),
  ) as [string, Node][];
}

/** The names that a declaration or a pattern binds. */
function boundBy(node: Node | null | undefined): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'VariableDeclaration':
      return node.declarations.flatMap(({ id }) => boundBy(id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return boundBy(node.id);
    case 'ObjectPattern':
      return node.properties.flatMap(boundBy);
    case 'ObjectProperty':
      return boundBy(node.value);
    case 'ArrayPattern':
      return node.elements.flatMap(boundBy);
    case 'AssignmentPattern':
      return boundBy(node.left);
    case 'RestElement':
      return boundBy(node.argument);
    case 'TSParameterProperty':
      return boundBy(node.parameter);
    default:
      return [];
  }
}

/** The names that `var` declares anywhere in a function's body. */
function hoistedFrom(body: Node): string[] {
  const nodes = [body];
  for (const node of nodes)
    if (!('params' in node)) for (const [, child] of childrenOf(node)) nodes.push(child);
  return nodes.flatMap((node) =>
    node.type === 'VariableDeclaration' && node.kind === 'var' ? boundBy(node) : [],
  );
}

/** The names that a node declares for the code inside it. */
function declaredIn(node: Node): string[] {
  switch (node.type) {
    case 'FunctionExpression':
      return [...boundBy(node.id), ...node.params.flatMap(boundBy), ...hoistedFrom(node.body)];
    case 'FunctionDeclaration':
    case 'ArrowFunctionExpression':
    case 'ObjectMethod':
    case 'ClassMethod':
    case 'ClassPrivateMethod':
      return [...node.params.flatMap(boundBy), ...hoistedFrom(node.body)];
    case 'BlockStatement':
    case 'StaticBlock':
    case 'TSModuleBlock':
      return node.body.flatMap(boundBy);
    case 'SwitchStatement':
      return node.cases.flatMap(({ consequent }) => consequent.flatMap(boundBy));
    case 'ForStatement':
      return node.init?.type === 'VariableDeclaration' ? boundBy(node.init) : [];
    case 'ForInStatement':
    case 'ForOfStatement':
      return boundBy(node.left);
    case 'CatchClause':
      return boundBy(node.param);
    case 'ClassExpression':
      return boundBy(node.id);
    default:
      return [];
  }
}

/** Whether a name at this key of its parent is only a label, a property or a declaration. */
function isNoReference(parent: Node, key: string): boolean {
  if (key === 'key' || key === 'property') return !('computed' in parent && parent.computed);
  return ['id', 'label', 'exported', 'meta'].includes(key);
}

const isSkipped = (node: Node): boolean =>
  node.type === 'ImportDeclaration' ||
  (node.type === 'ExportNamedDeclaration' && !!node.source) ||
  (node.type.startsWith('TS') && !RUNNING_TYPESCRIPT.test(node.type));

interface Visit {
  readonly node: Node;
  readonly visible: readonly string[];
  readonly outer?: Visit;
}

function ancestorsOf(visit: Visit): Node[] {
  const ancestors: Node[] = [];
  for (let { outer } = visit; outer; outer = outer.outer) ancestors.push(outer.node);
  return ancestors;
}

export function referencesTo(names: readonly string[], program: Node): Reference[] {
  const references: Reference[] = [];
  const visits: Visit[] = [{ node: program, visible: names }];
  for (const visit of visits) {
    const { node } = visit;
    if (node.type === 'Identifier' && visit.visible.includes(node.name))
      references.push({ name: node.name, node, ancestors: ancestorsOf(visit) });
    const declared = declaredIn(node);
    const visible = visit.visible.filter((name) => !declared.includes(name));
    if (visible.length === 0) continue;
    for (const [key, child] of childrenOf(node)) {
      const isName = child.type === 'Identifier' && isNoReference(node, key);
      if (!isName && !isSkipped(child)) visits.push({ node: child, visible, outer: visit });
    }
  }
  return references;
}
