import type * as acorn from 'acorn';
import { refusingDeepNesting } from './errors.js';
import { analyzeScopes, immediateArguments, type Scopes } from './scopes.js';
import { type FunctionNode, isFunction, literalText } from './syntax.js';
import { type Node, type Trail, walkTrails } from './walk.js';

export type ImportKind = 'commonjs' | 'amd' | 'esm' | 'dynamic';

export interface ImportSite {
  readonly kind: ImportKind;
  /** Undefined when it is computed at run time. */
  readonly specifier: string | undefined;
  /** The expression that names the module. */
  readonly node: Node;
  /** The call, `import()` or declaration that it stands in. */
  readonly owner: Node;
  /** Inside a `try`, where the author expects that it may be absent. */
  readonly optional: boolean;
}

export interface DefineCall {
  readonly call: acorn.CallExpression;
  /** The name, in a named define. */
  readonly id: Node | undefined;
  readonly dependencies: Node | undefined;
  readonly factory: Node;
  readonly factoryFunction: FunctionNode | undefined;
}

export interface ModuleAnalysis {
  readonly imports: readonly ImportSite[];
  readonly defines: readonly DefineCall[];
  /** `require` handed on as a value, as in `names.map(require)`. */
  readonly requireValues: readonly Node[];
  /** Parameters through which a factory that is not written inside `define` gets `require`. */
  readonly indirectRequires: readonly Node[];
  /** Which of `require`, `define`, `module`, `exports` and `global` it uses without declaring. */
  readonly freeNames: ReadonlySet<string>;
  /** Whether a `require` runs as soon as the file does, under no condition. */
  readonly requiresOutright: boolean;
  readonly isEsm: boolean;
}

const WATCHED = new Set(['require', 'define', 'module', 'exports', 'global']);
export const AMD_LOCALS: readonly string[] = ['require', 'exports', 'module'];

// Under these parents an identifier cannot be a declaration, so it needs no scope analysis.
const PLAIN_USES = new Set([
  'CallExpression',
  'MemberExpression',
  'UnaryExpression',
  'BinaryExpression',
  'LogicalExpression',
  'AssignmentExpression',
]);

type NameTrail = Trail & { readonly node: acorn.Identifier };

function isKey({ node, up }: Trail): boolean {
  const parent = up?.node;
  if (parent?.type === 'MemberExpression') return parent.property === node && !parent.computed;
  return parent?.type === 'Property' && parent.value !== node && !parent.computed;
}

function isInTry(trail: Trail): boolean {
  for (let at = trail; at.up && !isFunction(at.node); at = at.up) {
    const parent = at.up.node;
    if (parent.type === 'TryStatement' && parent.block === at.node) return true;
  }
  return false;
}

function runsOutright(trail: Trail): boolean {
  for (let at: Trail | undefined = trail; at; at = at.up) {
    if (/^(If|Try|Switch|Conditional|Logical)/.test(at.node.type)) return false;
    if (isFunction(at.node) && !immediateArguments(at)) return false;
  }
  return true;
}

function callOf({ node, up }: Trail): acorn.CallExpression | undefined {
  return up?.node.type === 'CallExpression' && up.node.callee === node ? up.node : undefined;
}

function describeDefine(call: acorn.CallExpression, scopes: Scopes | undefined): DefineCall[] {
  const leading = [...call.arguments];
  const factory = leading.pop();
  if (!factory) return [];
  const id =
    leading.length > 1 || literalText(leading[0]) !== undefined ? leading.shift() : undefined;
  const factoryFunction = isFunction(factory) ? factory : scopes?.functionOf(factory);
  return [{ call, id, dependencies: leading[0], factory, factoryFunction }];
}

/** Which parameter of a factory is AMD's local `require`; -1 for none. */
function requireIndex(dependencies: Node | undefined): number {
  if (!dependencies) return 0;
  if (dependencies.type !== 'ArrayExpression') return -1;
  return dependencies.elements.findIndex((element) => literalText(element) === 'require');
}

function sitesOf(kind: ImportKind, node: Node, owner: Node, optional: boolean): ImportSite[] {
  if (kind === 'amd' && node.type === 'ArrayExpression') {
    return node.elements
      .flatMap((element) => (element ? { specifier: literalText(element), node: element } : []))
      .filter(({ specifier }) => !AMD_LOCALS.includes(specifier ?? ''))
      .map((site) => ({ ...site, kind, owner, optional }));
  }
  if (node.type === 'ConditionalExpression') {
    // A choice between literals is known at build time.
    const sites = [node.consequent, node.alternate].flatMap((branch) =>
      sitesOf(kind, branch, owner, optional),
    );
    if (sites.every(({ specifier }) => specifier !== undefined)) return sites;
  }
  return [{ kind, specifier: literalText(node), node, owner, optional }];
}

function scan(program: acorn.Program) {
  const names: NameTrail[] = [];
  const imports: ImportSite[] = [];
  let isEsm = false;
  walkTrails(program, (trail) => {
    const { node } = trail;
    if (node.type === 'Identifier') {
      if (WATCHED.has(node.name) && !isKey(trail)) names.push(trail as NameTrail);
      return false;
    }
    if (node.type === 'ImportExpression') {
      imports.push(...sitesOf('dynamic', node.source, node, isInTry(trail)));
    } else if (trail.up?.node === program && /^(Im|Ex)port\w*Declaration$/.test(node.type)) {
      isEsm = true;
      if ('source' in node && node.source) {
        imports.push(...sitesOf('esm', node.source, node, false));
      }
    }
    return node.type !== 'Literal';
  });
  return { names, imports, isEsm };
}

function analyze(program: acorn.Program): ModuleAnalysis {
  const { names, imports, isEsm } = scan(program);
  const mayDeclare = names.some(({ up }) => !PLAIN_USES.has(up?.node.type ?? ''));
  const scopes = mayDeclare ? analyzeScopes(program) : undefined;
  const uses = names.filter(({ node }) => scopes?.isReference(node) ?? true);
  const free = uses.filter(({ node }) => !scopes?.bindingOf(node));

  const defines = free
    .flatMap((trail) => (trail.node.name === 'define' ? (callOf(trail) ?? []) : []))
    .flatMap((call) => describeDefine(call, scopes));
  const localRequires = new Map<Node | undefined, number>();
  const indirectRequires: Node[] = [];
  for (const { call, dependencies, factory, factoryFunction } of defines) {
    if (dependencies) imports.push(...sitesOf('amd', dependencies, call, false));
    const index = requireIndex(dependencies);
    localRequires.set(factoryFunction, index);
    const parameter = factory === factoryFunction ? undefined : factoryFunction?.params[index];
    if (parameter?.type === 'Identifier' && parameter.name === 'require') {
      if (!indirectRequires.includes(parameter)) indirectRequires.push(parameter);
    }
  }

  const requireValues: Node[] = [];
  for (const trail of uses) {
    if (trail.node.name !== 'require') continue;
    const binding = scopes?.bindingOf(trail.node);
    if (binding && (binding.parameter ?? Number.NaN) !== localRequires.get(binding.declaration)) {
      continue;
    }
    const call = callOf(trail);
    const [first, callback] = call?.arguments ?? [];
    if (call && first) {
      const isAmd = first.type === 'ArrayExpression' || callback !== undefined;
      imports.push(...sitesOf(isAmd ? 'amd' : 'commonjs', first, call, isInTry(trail)));
      if (isAmd && isFunction(callback)) localRequires.set(callback, requireIndex(first));
    } else if (
      !call &&
      /^(Call|Array)Expression$|^VariableDeclarator$/.test(trail.up?.node.type ?? '')
    ) {
      requireValues.push(trail.node);
    }
  }

  imports.sort((a, b) => a.node.start - b.node.start);
  const freeNames = new Set(free.map(({ node }) => node.name));
  const requiresOutright = free.some(
    (trail) =>
      trail.node.name === 'require' &&
      literalText(callOf(trail)?.arguments[0]) !== undefined &&
      runsOutright(trail),
  );
  return { imports, defines, requiresOutright, requireValues, indirectRequires, freeNames, isEsm };
}

/** Finds a program's imports. A `require` that the program itself declares is not one. */
export function analyzeModule(program: acorn.Program, file: string): ModuleAnalysis {
  return refusingDeepNesting(file, () => analyze(program));
}
