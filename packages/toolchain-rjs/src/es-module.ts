// An ES module as the body of a function. Only its imports and exports are touched.
import type { Node } from '@calmjs/parse';
import { type Imported, importUses, type Trail, UNNAMED_DEFAULT } from '@calmjs/parse/internal';
import type MagicString from 'magic-string';
import { quote, type ScriptModule } from './module.js';
import type { Wire, Wiring } from './wiring.js';

/** The statements that go in front of the body. */
export interface EsPreamble {
  /** Before any module of its cycle runs. */
  readonly binding: string;
  readonly loading: string;
}

const member = (name: string): string =>
  /^[A-Za-z_$][\w$]*$/.test(name) ? `.${name}` : `[${quote(name)}]`;

const GAP = String.raw`(?:\s|//.*(?!.)|/\*(?:[^*]|\*(?!/))*\*/)*`;
const EXPORT_DEFAULT = new RegExp(`export${GAP}default`, 'y');
const FUNCTION_HEAD = new RegExp(`(?:async${GAP})?function(?:${GAP}\\*)?`, 'y');

function endOfMatch(pattern: RegExp, code: string, start: number): number {
  pattern.lastIndex = start;
  return start + (pattern.exec(code)?.[0].length ?? 0);
}

/** Whether a `(` here would continue the statement before it. */
function opensStatement(trail: Trail): boolean {
  let at: Trail | undefined = trail;
  while (at?.node.start === trail.node.start && at.node.type !== 'ExpressionStatement') at = at.up;
  const isInList = /^(Program|BlockStatement|StaticBlock|SwitchCase)$/.test(
    at?.up?.node.type ?? '',
  );
  return at?.node.start === trail.node.start && isInList;
}

/** Puts an expression in the place of a name, so that it means what a variable would. */
export function replaceName(edits: MagicString, trail: Trail, expression: string): void {
  const { node, up } = trail;
  const user = up?.node;
  const isCalled =
    (user?.type === 'CallExpression' && user.callee === node) ||
    (user?.type === 'TaggedTemplateExpression' && user.tag === node);
  const property = user?.type === 'AssignmentPattern' && user.left === node ? up?.up?.node : user;
  const isShorthand = property?.type === 'Property' && property.shorthand;
  const key = isShorthand ? `${edits.original.slice(node.start, node.end)}: ` : '';
  const text = isCalled ? `${opensStatement(trail) ? ';' : ''}(0, ${expression})` : expression;
  edits.update(node.start, node.end, key + text);
}

/** Takes the words `import` and `export` away. Gives what has to be done for a default's name. */
function removeDeclaration(edits: MagicString, node: Node, unnamed: string): string {
  const { original: code } = edits;
  if (node.type === 'ExportNamedDeclaration' && node.declaration) {
    edits.remove(node.start, node.declaration.start);
  } else if (node.type !== 'ExportDefaultDeclaration') {
    if (/^(Im|Ex)port\w*Declaration$/.test(node.type)) edits.update(node.start, node.end, ';');
  } else if (node.declaration.type.endsWith('Declaration') && Reflect.get(node.declaration, 'id')) {
    edits.remove(node.start, node.declaration.start);
  } else if (node.declaration.type === 'FunctionDeclaration') {
    edits.remove(node.start, node.declaration.start);
    edits.appendLeft(endOfMatch(FUNCTION_HEAD, code, node.declaration.start), ` ${unnamed}`);
    return `Object.defineProperty(${unnamed}, 'name', { value: 'default' }); `;
  } else {
    // As a property, a function or a class with no name is called "default".
    const start = `const ${unnamed} = { default:`;
    edits.update(node.start, endOfMatch(EXPORT_DEFAULT, code, node.start), start);
    const hasSemicolon = code[node.end - 1] === ';' && node.declaration.end < node.end;
    if (hasSemicolon) edits.update(node.end - 1, node.end, ' }.default;');
    else edits.appendLeft(node.end, ' }.default;');
  }
  return '';
}

/** `own` starts every generated name, and is itself the runtime's view of this module. */
export function convertEsModule(
  edits: MagicString,
  { script, links }: ScriptModule,
  { wires, starred, ambiguous }: Wiring,
  own: string,
): EsPreamble {
  const { es, program } = script;
  const sources = new Map<string, Wire & { variable: string }>();
  for (const [index, { site, specifier }] of links.entries()) {
    const wire = wires[index];
    if (site.kind !== 'esm' || !wire || sources.has(specifier)) continue;
    sources.set(specifier, { ...wire, variable: `${own}${sources.size}` });
  }
  const read = ({ specifier, name }: Omit<Imported, 'node'>): string => {
    const { variable = '', interop } = sources.get(specifier) ?? {};
    if (interop === 'module') return variable + (name === null ? '' : member(name));
    if (name === null) return `${variable}.namespace`;
    return name === 'default' ? `${variable}.default` : `${variable}.exports${member(name)}`;
  };

  for (const use of importUses(program, es)) {
    const imported = es.imported.get(use.node.name);
    if (imported) replaceName(edits, use, read(imported));
  }
  const unnamed = `${own}default`;
  const naming = program.body.map((node) => removeDeclaration(edits, node, unnamed)).join('');

  const local = (name: string): string => (name === UNNAMED_DEFAULT ? unnamed : name);
  const getters = [
    ...[...es.exported].map(([name, from]) => ({
      name,
      value: typeof from === 'string' ? local(from) : read(from),
    })),
    ...starred.map(([name, specifier]) => ({ name, value: read({ specifier, name }) })),
  ]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, value }) => `[${quote(name)}, () => ${value}]`);
  const linking = [...sources.values()].map(
    ({ variable, id, interop }) => `var ${variable} = ${own}.link(${quote(id)}, '${interop}'); `,
  );
  const starSources = new Set(es.stars.map(({ specifier }) => specifier));
  const loading = [...sources].map(([specifier, { id, isOpen }]) => {
    const load = `${own}.load(${quote(id)})`;
    const isStar = isOpen && starSources.has(specifier);
    return isStar ? `${own}.star(${load}, ${quote(ambiguous)}); ` : `${load}; `;
  });
  return {
    binding: `${own}.exports([${getters.join(', ')}]); ${naming}${linking.join('')}`,
    loading: loading.join(''),
  };
}
