// Finds the calls of `calmjs/urls` and `calmjs/i18n` in a file, under whatever name it has imported them.
import type { CallExpression, Node, OptionalCallExpression } from '@babel/types';
import { isCall, isMember, literalText, nameIn, withoutTypes } from '../scripts/pass.js';
import { HELPER_MODULES } from './helpers.js';
import type { ParsedPiece } from './pieces.js';
import { type Reference, referencesTo } from './references.js';

export type Call = CallExpression | OptionalCallExpression;

export interface HelperUse {
  /** A function's exported name, or the name of its module if that is used as a whole. */
  readonly helper: string;
  readonly line: number;
  /** Absent where the helper is handed on, so that its calls cannot be seen. */
  readonly call?: Call | undefined;
}

/** This one names nothing, so a script may do anything with it. */
const UNTRACKED = 'interpolate';

const isHelperModule = (node: Node | null | undefined): boolean =>
  Object.hasOwn(HELPER_MODULES, literalText(node ?? undefined) ?? '');

/** A string, or strings that `+` joins. */
export function constantText(written: Node | undefined): string | undefined {
  const node = written && withoutTypes(written);
  if (node?.type !== 'BinaryExpression' || node.operator !== '+') return literalText(node);
  const left = constantText(node.left);
  const right = constantText(node.right);
  return left === undefined || right === undefined ? undefined : left + right;
}

const exportedName = (node: Node): string =>
  node.type === 'Identifier' ? node.name : (literalText(node) ?? '');

/** What each top-level name stands for: by an import, or by a line such as `const _ = gettext`. */
function bindingsIn(scripts: readonly ParsedPiece[]): Map<string, string> {
  const bindings = new Map<string, string>();
  const statements = scripts.flatMap(({ tree }) => tree.program.body);
  for (const statement of statements) {
    if (statement.type !== 'ImportDeclaration' || !isHelperModule(statement.source)) continue;
    for (const specifier of statement.specifiers) {
      const isNamed = specifier.type === 'ImportSpecifier';
      const meaning = isNamed ? exportedName(specifier.imported) : statement.source.value;
      if (meaning !== UNTRACKED) bindings.set(specifier.local.name, meaning);
    }
  }
  for (const statement of statements) {
    if (statement.type !== 'VariableDeclaration' || statement.kind !== 'const') continue;
    for (const { id, init } of statement.declarations) {
      const meaning = init?.type === 'Identifier' && bindings.get(init.name);
      if (meaning && id.type === 'Identifier') bindings.set(id.name, meaning);
    }
  }
  return bindings;
}

function isAlias([parent, declaration, outer]: readonly Node[]): boolean {
  const isConstant = declaration?.type === 'VariableDeclaration' && declaration.kind === 'const';
  const isPlain = parent?.type === 'VariableDeclarator' && parent.id.type === 'Identifier';
  return isPlain && isConstant && outer?.type === 'Program';
}

/** As in `methods: { gettext }` or `return { gettext }`, by which Vue's options give a template a name. */
function isGivenToTemplate([property, , holder]: readonly Node[]): boolean {
  if (property?.type !== 'ObjectProperty' || !property.shorthand || !holder) return false;
  return holder.type === 'ReturnStatement' || nameIn(holder) === 'methods';
}

function callOf(callee: Node, ancestors: readonly Node[]): Call | undefined {
  const call = ancestors.find((ancestor) => withoutTypes(ancestor) !== callee);
  return call && isCall(call) && withoutTypes(call.callee) === callee ? call : undefined;
}

function useAt(reference: Reference, meaning: string, line: number): HelperUse | undefined {
  const { node, ancestors } = reference;
  const [parent, ...outer] = ancestors;
  const member = Object.hasOwn(HELPER_MODULES, meaning) && parent && isMember(parent) && parent;
  const helper = member && nameIn(member);
  if (!member || !helper) return { helper: meaning, line, call: callOf(node, ancestors) };
  return helper === UNTRACKED ? undefined : { helper, line, call: callOf(member, outer) };
}

/** Re-exports, `import()` and `require()`, behind which the calls cannot be followed. */
function indirectUses({ nodes, lineOf }: ParsedPiece): HelperUse[] {
  return nodes.flatMap((node): HelperUse[] => {
    const line = lineOf(node);
    if (node.type === 'ExportNamedDeclaration') {
      if (!isHelperModule(node.source) || node.exportKind === 'type') return [];
      const helpers = node.specifiers.map((specifier) =>
        specifier.type === 'ExportSpecifier' ? specifier.local.name : (node.source?.value ?? ''),
      );
      return helpers.filter((helper) => helper !== UNTRACKED).map((helper) => ({ helper, line }));
    }
    const isRequire = isCall(node) && exportedName(node.callee) === 'require';
    const isWhole = node.type === 'ExportAllDeclaration' || node.type === 'ImportExpression';
    const source = isRequire ? node.arguments[0] : isWhole ? node.source : undefined;
    return isHelperModule(source) ? [{ helper: literalText(source) ?? '', line }] : [];
  });
}

/** As in `this.gettext('Pay')`, in a component that has the helper among its methods. */
function methodCalls({ nodes, lineOf }: ParsedPiece, methods: ReadonlyMap<string, string>) {
  return nodes.filter(isCall).flatMap((call): HelperUse[] => {
    const { callee } = call;
    const isOwn = isMember(callee) && callee.object.type === 'ThisExpression';
    const helper = isOwn && methods.get(nameIn(callee) ?? '');
    return helper ? [{ helper, line: lineOf(call), call }] : [];
  });
}

/** `isComponent` says that the pieces are those of a component with a template. */
export function helperUses(pieces: readonly ParsedPiece[], isComponent: boolean): HelperUse[] {
  const scripts = pieces.filter(({ isInTemplate }) => !isInTemplate);
  const bindings = bindingsIn(scripts);
  const methods = new Map<string, string>();
  const uses = scripts.flatMap(indirectUses);
  for (const { tree, lineOf, isInTemplate } of pieces) {
    for (const reference of referencesTo([...bindings.keys()], tree.program)) {
      const { name, node, ancestors } = reference;
      const meaning = bindings.get(name) ?? '';
      const use = useAt(reference, meaning, lineOf(node));
      if (isComponent && isGivenToTemplate(ancestors)) methods.set(name, meaning);
      // A template has variables of its own, such as a loop's `url`, so only a call there is sure.
      else if (use && (use.call || !(isInTemplate || isAlias(ancestors)))) uses.push(use);
    }
  }
  uses.push(...scripts.flatMap((script) => methodCalls(script, methods)));
  return uses.sort((a, b) => a.line - b.line);
}
