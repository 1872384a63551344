import { JavaScriptError, UNNAMED } from './errors.js';
import { INTERNAL_PREFIX, MODULE_TABLE_KEY } from './markers.js';
import { analyzeModule } from './module-analysis.js';
import { parseLean } from './parse.js';
import { keyText, literalText } from './syntax.js';
import { type Node, walk } from './walk.js';

function ownTable(node: Node): string[] | undefined {
  if (node.type !== 'Property' || literalText(node.key) !== MODULE_TABLE_KEY) return undefined;
  if (node.value.type !== 'ArrayExpression') return undefined;
  return node.value.elements.flatMap((row) =>
    row?.type === 'ArrayExpression' ? (literalText(row.elements[0]) ?? []) : [],
  );
}

/** The Python calmjs wrote `exports.modules = { name: __webpack_require__(1), ... }`. */
function legacyTable(node: Node): string[] | undefined {
  if (node.type !== 'AssignmentExpression' || node.right.type !== 'ObjectExpression') {
    return undefined;
  }
  const { left, right } = node;
  if (left.type !== 'MemberExpression' || keyText(left.property, left.computed) !== 'modules') {
    return undefined;
  }
  const names = right.properties.flatMap((property) =>
    property.type === 'Property' &&
    property.value.type === 'CallExpression' &&
    property.value.arguments[0]?.type === 'Literal'
      ? (keyText(property.key, property.computed) ?? [])
      : [],
  );
  return names.length > 0 && names.length === right.properties.length ? names : undefined;
}

/** The Python calmjs wrote `(function (define) { define('name', ...) }(... define))`. */
function legacyDefine(node: Node): string | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'FunctionExpression') return undefined;
  const [parameter] = node.callee.params;
  const [first] = node.callee.body.body;
  const call = first?.type === 'ExpressionStatement' ? first.expression : undefined;
  const isDefine = (item: Node | undefined, name = 'define'): boolean =>
    item?.type === 'Identifier' && item.name === name;
  const [argument] = node.arguments;
  if (argument?.type !== 'ConditionalExpression' || !isDefine(argument.alternate)) return undefined;
  if (parameter?.type !== 'Identifier' || call?.type !== 'CallExpression') return undefined;
  return isDefine(call.callee, parameter.name) ? literalText(call.arguments[0]) : undefined;
}

/** The sorted names of the modules in a webpack or AMD artifact, found without running it. */
export function listArtifactModules(
  code: string,
  options: { readonly file?: string } = {},
): string[] {
  const { file = UNNAMED } = options;
  const program = parseLean(code, file);
  const own: string[][] = [];
  const legacy: string[][] = [];
  const { defines, lateDefines } = analyzeModule(program, file);
  // A file's own define has been given a name by now, wherever it stands.
  const defined = [...defines, ...lateDefines].flatMap(({ id }) => literalText(id) ?? []);
  walk(program, (node) => {
    const name = legacyDefine(node);
    if (name !== undefined) defined.push(name);
    const [table, older] = [ownTable(node), legacyTable(node)];
    if (table) own.push(table);
    if (older) legacy.push(older);
  });
  // A webpack artifact's UMD header is its only define; an AMD artifact has one for each module.
  const tables =
    own.length > 0 ? own : defined.length <= 1 || defined.includes('__calmjs__') ? legacy : [];
  if (tables.length === 0 && defined.length === 0) {
    throw new JavaScriptError('not a calmjs webpack or AMD artifact: it names no modules', file);
  }
  const names = tables.length > 0 ? tables.flat() : defined;
  return [...new Set(names)].filter((name) => !name.startsWith(INTERNAL_PREFIX)).sort();
}
