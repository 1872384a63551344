// Finds the variables that the project's scripts count on, and that nothing defines.
import type { Identifier, Node } from '@babel/types';
import { isPublic } from '../../site/env-files.js';
import type { Site } from '../../site/site.js';
import { CONFIG_FILE } from '../../state.js';
import { definedNames } from '../rspack/defined-names.js';
import {
  isChain,
  isMember,
  nameIn,
  placeOf,
  rangeOf,
  type ScriptPass,
  withoutTypes,
} from '../scripts/pass.js';
import { declaresProcess, environmentObjects, holderIn } from './env.js';

interface Read {
  /** `import.meta.env` or `process.env`. */
  readonly holder: string;
  readonly key: string;
  readonly node: Node;
}

/** What `env` stands for after `const env = import.meta.env`, if the script only reads its members. */
function aliasesIn(nodes: readonly Node[]): Map<string, string> {
  const declared = nodes.flatMap((node) => {
    if (node.type !== 'VariableDeclarator') return [];
    const { id, init } = node;
    const holder = init && holderIn(init);
    return holder && id.type === 'Identifier' ? [{ id, holder }] : [];
  });
  if (declared.length === 0) return new Map();
  const inMembers = new Set<Node>(
    nodes.filter(isMember).flatMap(({ object, property }) => [object, property]),
  );
  // Any other use may be a second variable of that name.
  const isUnique = (id: Identifier): boolean =>
    nodes.every((node) => node === id || inMembers.has(node) || !isChain(node, id.name));
  return new Map(
    declared.filter(({ id }) => isUnique(id)).map(({ id, holder }) => [id.name, holder]),
  );
}

function readsIn(nodes: readonly Node[]): Read[] {
  const aliases = aliasesIn(nodes);
  function readOf(object: Node, node: Node): Read[] {
    const key = nameIn(node);
    const holder = object.type === 'Identifier' ? aliases.get(object.name) : holderIn(object);
    return holder && key && !(key in Object.prototype) ? [{ holder, key, node }] : [];
  }
  return nodes.flatMap((node) => {
    if (isMember(node)) return readOf(node.object, node);
    if (node.type !== 'VariableDeclarator' || node.id.type !== 'ObjectPattern') return [];
    return node.id.properties.flatMap((property) => (node.init ? readOf(node.init, property) : []));
  });
}

/** Code in one of these is tested, has a fallback, or may never run. */
const CONDITIONAL =
  /^(If|Switch|Try)Statement$|^(Conditional|Logical|Unary|OptionalMember)Expression$/;

/** The part of a node in which an undefined value does no harm. */
function tolerantPart(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  const isComparison = node.type === 'BinaryExpression' && /^[!=]=/.test(node.operator);
  const hasDefault = node.type === 'ObjectProperty' && node.value.type === 'AssignmentPattern';
  return isComparison || hasDefault || CONDITIONAL.test(node.type) ? node : undefined;
}

function contains(outer: Node, inner: Node): boolean {
  const [start, end] = rangeOf(outer);
  const [innerStart, innerEnd] = rangeOf(inner);
  return start <= innerStart && innerEnd <= end;
}

/** The reads of variables that the script neither sets nor is ready to do without. */
export function requiredVariables(nodes: readonly Node[]): Read[] {
  const hasOwnProcess = nodes.some(declaresProcess);
  const reads = readsIn(nodes).filter(({ holder }) => holder !== 'process.env' || !hasOwnProcess);
  if (reads.length === 0) return [];
  const tolerant = nodes.flatMap((node) => tolerantPart(node) ?? []);
  const optional = reads.filter(({ node }) => tolerant.some((part) => contains(part, node)));
  return reads.filter(({ key }) => !optional.some((read) => read.key === key));
}

/** The operands with which an undefined value throws, or becomes the text "undefined". */
function strictOperands(node: Node): readonly Node[] {
  if (node.type === 'BinaryExpression') return [node.left, node.right];
  if (node.type === 'TemplateLiteral') return node.expressions;
  return node.type === 'MemberExpression' ? [node.object] : [];
}

function hintFor(key: string, { outDir }: Site): string {
  if (!outDir) return `A bundle reads no .env file: set it under source.define in ${CONFIG_FILE}.`;
  if (isPublic(key)) return `Set ${key} in .env or in the shell, or give it a fallback with ??.`;
  return `Only a name that starts with VITE_ or PUBLIC_ reaches the page: if it is no secret, call it PUBLIC_${key} here and in .env.`;
}

export const undefinedVariables: ScriptPass = {
  sign: environmentObjects.sign,
  mayApply: (source) =>
    environmentObjects.mayApply(source) && !source.site.scripts.paths.isInstalled(source.file),
  apply(script) {
    const required = requiredVariables(script.nodes);
    if (required.length === 0) return;
    const defined = definedNames(script.loader._compiler);
    const strict = new Set(script.nodes.flatMap(strictOperands).map(withoutTypes));
    const isOwn = script.state.resolver.isOwn(script.file);
    for (const { holder, key, node } of required) {
      if (defined.has(`${holder}.${key}`)) continue;
      const message = `${placeOf(script, node)}: nothing defines ${holder}.${key}`;
      const hint = hintFor(key, script.site);
      if (isOwn && (strict.has(node) || !isPublic(key))) script.refuse({ message, hint });
      // The code may work: an unset value often means that a feature is switched off.
      else script.warn(`${message}, so it is undefined in the page. ${hint}`);
    }
  },
};
