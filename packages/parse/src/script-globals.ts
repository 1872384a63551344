// What a script that was written for a script element expects of the page's global names.
import type * as acorn from 'acorn';
import { analyzeScopes, type Scopes } from './scopes.js';
import { isFunction, keyText, OWN_THIS } from './syntax.js';
import { filter, type Node, walk, walkTrails } from './walk.js';

const GLOBAL_OBJECTS = ['window', 'self', 'globalThis'];
const MODULE_SYSTEM = ['module', 'exports', 'define', 'require'];

/** The uses of these names that nothing in the program declares. */
export function freeUses(program: acorn.Program, names: readonly string[]): acorn.Identifier[] {
  const scopes = analyzeScopes(program);
  return filter(program, (node) => node.type === 'Identifier').filter(
    (node) => names.includes(node.name) && scopes.isReference(node) && !scopes.bindingOf(node),
  );
}

/** Whether the program has `name = value` or `window.name = value` for a name that it does not declare. */
export function assignsToGlobal(program: acorn.Program, name: string): boolean {
  const scopes = analyzeScopes(program);
  const uses = new Set<Node>(freeUses(program, [name]));
  return (
    filter(program, (node) => node.type === 'AssignmentExpression').some(({ left }) =>
      uses.has(left),
    ) || assignedTo(program, (object) => isGlobalObject(object, scopes)).includes(name)
  );
}

/** The names after the dot in each `object.name = value` whose object passes the test. */
function assignedTo(root: Node, isObject: (node: Node) => boolean): string[] {
  return filter(root, (node) => node.type === 'AssignmentExpression').flatMap(({ left }) =>
    left.type === 'MemberExpression' && isObject(left.object)
      ? (keyText(left.property, left.computed) ?? [])
      : [],
  );
}

function isGlobalObject(node: Node | undefined, scopes: Scopes): boolean {
  if (node?.type === 'ThisExpression') return true;
  if (node?.type === 'ConditionalExpression') return isGlobalObject(node.consequent, scopes);
  if (node?.type === 'LogicalExpression' || node?.type === 'AssignmentExpression')
    return isGlobalObject(node.right, scopes);
  if (node?.type !== 'Identifier') return false;
  const binding = scopes.bindingOf(node);
  if (!binding) return GLOBAL_OBJECTS.includes(node.name);
  return binding.parameter !== undefined && isGlobalObject(scopes.initialValue(node), scopes);
}

/** What a UMD wrapper assigns where it finds no module system. */
function umdGlobals(program: acorn.Program, scopes: Scopes, uses: readonly Node[]): string[] {
  const isGlobal = (node: Node): boolean => isGlobalObject(node, scopes);
  const asksForModules = (test: Node): boolean =>
    uses.some(({ start }) => start >= test.start && start < test.end);
  const otherwise = filter(
    program,
    (node) => node.type === 'IfStatement' || node.type === 'ConditionalExpression',
  ).flatMap(({ test, alternate }) => (asksForModules(test) && alternate) || []);
  // jQuery hands the global object to its factory, which assigns to it.
  const byFactory = (call: acorn.CallExpression): string[] => {
    const factory = scopes.initialValue(call.callee);
    if (!isFunction(factory) || !call.arguments.slice(0, 1).some(isGlobal)) return [];
    return assignedTo(factory, (object) => {
      const binding = object.type === 'Identifier' ? scopes.bindingOf(object) : undefined;
      return binding?.declaration === factory && binding.parameter === 0;
    });
  };
  // Browserify's puts the global object in a variable first.
  const standsForGlobal = (node: Node, branch: Node): boolean =>
    node.type === 'Identifier' &&
    filter(branch, (other) => other.type === 'AssignmentExpression').some(
      ({ left, right }) => left.type === 'Identifier' && left.name === node.name && isGlobal(right),
    );
  return otherwise.flatMap((branch) => [
    ...assignedTo(branch, (object) => isGlobal(object) || standsForGlobal(object, branch)),
    ...filter(branch, (node) => node.type === 'CallExpression').flatMap(byFactory),
  ]);
}

function declaredBy(statement: Node): string[] {
  if (statement.type === 'FunctionDeclaration' || statement.type === 'ClassDeclaration')
    return statement.id ? [statement.id.name] : [];
  if (statement.type !== 'VariableDeclaration') return [];
  return statement.declarations.flatMap(({ id }) => (id.type === 'Identifier' ? id.name : []));
}

const rootOf = (node: Node): Node =>
  node.type === 'MemberExpression' ? rootOf(node.object) : node;

/** Top-level names that are there for other scripts: all of them if it only defines, or else those that it never uses. */
function namesForOthers(program: acorn.Program, scopes: Scopes): string[] {
  const declared = program.body.flatMap(declaredBy);
  const onlyDefines = program.body.every((statement) => {
    if (statement.type !== 'ExpressionStatement') return /Declaration|Empty/.test(statement.type);
    const { directive, expression } = statement;
    const target = expression.type === 'AssignmentExpression' ? rootOf(expression.left) : undefined;
    return directive || (target?.type === 'Identifier' && declared.includes(target.name));
  });
  const written = new Set<Node>();
  const used = new Set<string>();
  walk(program, (node) => {
    if (node.type === 'VariableDeclarator') written.add(node.id);
    if (node.type === 'Identifier' && !written.has(node) && scopes.isReference(node))
      used.add(node.name);
  });
  const published = assignedTo(program, (object) => isGlobalObject(object, scopes));
  return declared.filter((name) => (onlyDefines || !used.has(name)) && !published.includes(name));
}

/** Each `this` that is the script's own: at its top level, or handed on by `.call(this)`. */
function ownThis(root: Node): Node[] {
  const found: Node[] = [];
  walkTrails(root, ({ node, up }) => {
    if (node.type === 'ThisExpression') found.push(node);
    if (!OWN_THIS.test(node.type)) return true;
    const [member, call] = [up?.node, up?.up?.node];
    const method = member?.type === 'MemberExpression' && keyText(member.property, member.computed);
    const given = method === 'call' && call?.type === 'CallExpression' && call.arguments[0];
    return !!given && given.type === 'ThisExpression';
  });
  return found;
}

/** What it assigns to its `this`, which in a bundle is not the window. */
function namesOnThis(program: acorn.Program, scopes: Scopes): string[] {
  const own = new Set<Node | undefined>(ownThis(program));
  return assignedTo(program, (object) => own.has(object) || own.has(scopes.initialValue(object)));
}

/** The globals that a script defines as a script element, and does not define as a module. */
export function lostGlobals(program: acorn.Program): { names: string[]; isUmd: boolean } {
  const scopes = analyzeScopes(program);
  const uses = freeUses(program, MODULE_SYSTEM);
  const isUmd = uses.length > 0;
  const names = isUmd
    ? umdGlobals(program, scopes, uses)
    : [...namesForOthers(program, scopes), ...namesOnThis(program, scopes)];
  return { names: [...new Set(names)], isUmd };
}

/** A statement that exports as CommonJS does without first asking whether it can. */
export function commonJsExport(program: acorn.Program): Node | undefined {
  const uses = new Set<Node>(freeUses(program, ['module', 'exports']));
  return program.body.find(
    (statement) =>
      statement.type === 'ExpressionStatement' &&
      statement.expression.type === 'AssignmentExpression' &&
      statement.expression.left.type === 'MemberExpression' &&
      uses.has(rootOf(statement.expression.left)),
  );
}
