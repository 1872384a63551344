import type * as acorn from 'acorn';
import { isDead, isInTry, memberName, nodeEnvAt, runsLater, runsOutright } from './conditions.js';
import { type Defines, findDefines, throughGlobal } from './define-calls.js';
import { refusingDeepNesting } from './errors.js';
import { type ImportSite, patternOf, sitesOf, URL_IMPORT } from './import-sites.js';
import { analyzeScopes, callOf, type Scopes } from './scopes.js';
import { isFunction, literalText } from './syntax.js';
import { type Node, type Trail, walkTrails } from './walk.js';

/** A `new URL('./x.png', import.meta.url)`. */
export interface UrlSite {
  readonly specifier: string;
  readonly node: Node;
  readonly isServiceWorker: boolean;
}

export interface ModuleAnalysis extends Defines {
  readonly imports: readonly ImportSite[];
  readonly urls: readonly UrlSite[];
  /** The first argument of each such call that is a template of a relative path. */
  readonly computedUrls: readonly Node[];
  /** `require` handed on as a value, as in `names.map(require)`. */
  readonly requireValues: readonly Node[];
  /** Parameters through which a factory that is not written inside `define` gets `require`. */
  readonly indirectRequires: readonly Node[];
  /** Which of `require`, `define`, `module` and `exports` it uses without declaring. */
  readonly freeNames: ReadonlySet<string>;
  /** What a bundler supplies: `global`, `process.env.NODE_ENV`, `import.meta` and their kin. */
  readonly supplied: readonly { readonly name: SuppliedName; readonly trail: Trail }[];
  /** Whether a `require` runs as soon as the file does, under no condition. */
  readonly requiresOutright: boolean;
  readonly topLevelAwait: Node | undefined;
  readonly isEsm: boolean;
}

export type SuppliedName = 'global' | '__filename' | '__dirname' | 'NODE_ENV' | 'import.meta';

const MODULE_NAMES = new Set(['require', 'define', 'module', 'exports']);
const WATCHED = new Set([...MODULE_NAMES, 'global', 'process', '__filename', '__dirname']);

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

/** Which parameter of a factory is AMD's local `require`; -1 for none. */
function requireIndex(dependencies: Node | undefined): number {
  if (!dependencies) return 0;
  if (dependencies.type !== 'ArrayExpression') return -1;
  return dependencies.elements.findIndex((element) => literalText(element) === 'require');
}

function isTopLevelAwait(trail: Trail): boolean {
  const { node } = trail;
  const awaits =
    node.type === 'AwaitExpression' ||
    (node.type === 'ForOfStatement' && node.await) ||
    (node.type === 'VariableDeclaration' && node.kind === 'await using');
  let at: Trail | undefined = trail;
  while (awaits && at && !isFunction(at.node)) at = at.up;
  return at === undefined;
}

function scan(program: acorn.Program) {
  const found = {
    names: [] as NameTrail[],
    members: [] as Trail[],
    selves: [] as Trail[],
    metas: [] as Trail[],
    dynamic: [] as (Trail & { readonly node: acorn.ImportExpression })[],
    topLevelAwait: undefined as Node | undefined,
  };
  const mayAwait = program.sourceType === 'module';
  walkTrails(program, (trail) => {
    const { node, up } = trail;
    if (node.type === 'Identifier') {
      if (!WATCHED.has(node.name)) return false;
      if (!isKey(trail)) found.names.push(trail as NameTrail);
      else if (up && memberName(up.node) === 'define') found.members.push(up);
      return false;
    }
    if (node.type === 'ThisExpression') found.selves.push(trail);
    else if (node.type === 'ImportExpression') found.dynamic.push({ node, up });
    else if (node.type === 'MetaProperty' && node.meta.name === 'import') found.metas.push(trail);
    else if (mayAwait && isTopLevelAwait(trail)) found.topLevelAwait ??= node;
    return node.type !== 'Literal';
  });
  return found;
}

/** The first argument, if this `import.meta` is in a `new URL(..., import.meta.url)`. */
function urlAt({ up: url }: Trail): Omit<UrlSite, 'specifier'>[] {
  const made = url?.up?.node;
  if (memberName(url?.node) !== 'url' || made?.type !== 'NewExpression') return [];
  const [node, base] = made.arguments;
  const isUrl = made.callee.type === 'Identifier' && made.callee.name === 'URL';
  const user = url?.up?.up?.node;
  const method = user?.type === 'CallExpression' ? user.callee : undefined;
  const isServiceWorker =
    method?.type === 'MemberExpression' && memberName(method.object) === 'serviceWorker';
  return isUrl && node && base === url?.node ? [{ node, isServiceWorker }] : [];
}

function findUrls(metas: readonly Trail[]): Pick<ModuleAnalysis, 'urls' | 'computedUrls'> {
  const sites = metas
    .flatMap(urlAt)
    .map((site) => ({ ...site, specifier: literalText(site.node) }));
  return {
    urls: sites.flatMap(({ specifier, ...site }) => (specifier ? [{ specifier, ...site }] : [])),
    computedUrls: sites
      .filter(
        ({ specifier, node }) =>
          specifier === undefined && /^\.\.?\//.test(patternOf(node)[0] ?? ''),
      )
      .map(({ node }) => node),
  };
}

const IGNORE_COMMENT = /webpackIgnore["']?\s*:\s*true|@vite-ignore/;

function isNative({ start, end, source }: acorn.ImportExpression, code: string): boolean {
  const [beginning = ''] = patternOf(source);
  return URL_IMPORT.test(beginning) || IGNORE_COMMENT.test(code.slice(start, end));
}

/** Follows the name `require`, the free one and the one that AMD hands to a factory. */
function findRequires(
  uses: readonly NameTrail[],
  { defines, lateDefines }: Defines,
  scopes: Scopes | undefined,
  circumstances: (trail: Trail) => Pick<ImportSite, 'optional' | 'unfollowed'>,
) {
  const imports: ImportSite[] = [];
  const localRequires = new Map<Node | undefined, number>();
  const indirectRequires: Node[] = [];
  for (const define of [...defines, ...lateDefines]) {
    const { call: owner, dependencies, factory, factoryFunction } = define;
    const optional = lateDefines.includes(define);
    if (dependencies) imports.push(...sitesOf(dependencies, { kind: 'amd', owner, optional }));
    const index = requireIndex(dependencies);
    localRequires.set(factoryFunction, index);
    const parameter = factory === factoryFunction ? undefined : factoryFunction?.params[index];
    if (parameter?.type === 'Identifier' && parameter.name === 'require') {
      if (!indirectRequires.includes(parameter)) indirectRequires.push(parameter);
    }
  }

  const requireValues: Node[] = [];
  for (const trail of uses) {
    const binding = scopes?.bindingOf(trail.node);
    if (binding && (binding.parameter ?? Number.NaN) !== localRequires.get(binding.declaration)) {
      continue;
    }
    const owner = callOf(trail);
    const [first, callback, errback] = owner?.arguments ?? [];
    if (owner && first) {
      const kind = first.type === 'ArrayExpression' || callback ? 'amd' : 'commonjs';
      const optional = errback && { optional: true };
      const isDeferred = kind === 'amd' || runsLater(trail);
      imports.push(
        ...sitesOf(first, { kind, owner, isDeferred, ...circumstances(trail), ...optional }),
      );
      if (isFunction(callback)) localRequires.set(callback, requireIndex(first));
    } else if (
      !owner &&
      /^(Call|Array)Expression$|^VariableDeclarator$/.test(trail.up?.node.type ?? '')
    ) {
      requireValues.push(trail.node);
    }
  }
  return { imports, requireValues, indirectRequires };
}

function analyze(program: acorn.Program, code: string): ModuleAnalysis {
  const { names, members, selves, metas, dynamic, topLevelAwait } = scan(program);
  const mayDeclare = names.some(({ up }) => !PLAIN_USES.has(up?.node.type ?? ''));
  const scopes = mayDeclare || members.length > 0 ? analyzeScopes(program) : undefined;
  const uses = names.filter(({ node }) => scopes?.isReference(node) ?? true);
  const free = uses.filter(({ node }) => !scopes?.bindingOf(node));
  const named = (name: string, among = free) => among.filter(({ node }) => node.name === name);

  const nodeEnvs = named('process').flatMap((trail) => nodeEnvAt(trail) ?? []);
  const nodeEnvNodes = new Set(nodeEnvs.map(({ node }) => node));
  const circumstances = (trail: Trail) => ({
    optional: isInTry(trail),
    unfollowed: isDead(trail, nodeEnvNodes) ? ('dead' as const) : undefined,
  });
  const globals = scopes ? throughGlobal(members, selves, scopes) : [];
  const defines = findDefines(named('define'), globals, scopes);
  const { imports, ...required } = findRequires(
    named('require', uses),
    defines,
    scopes,
    circumstances,
  );
  for (const trail of dynamic) {
    const { node: owner } = trail;
    const native = isNative(owner, code) && { unfollowed: 'native' as const };
    imports.push(
      ...sitesOf(owner.source, { kind: 'dynamic', owner, ...circumstances(trail), ...native }),
    );
  }
  const declarations = program.body.filter(({ type }) => /^(Im|Ex)port\w*Declaration$/.test(type));
  for (const owner of declarations) {
    if (!('source' in owner && owner.source)) continue;
    imports.push(...sitesOf(owner.source, { kind: 'esm', owner, optional: false }));
  }
  const definedHere = [...defines.defines, ...defines.lateDefines].map(({ id }) => literalText(id));

  return {
    ...defines,
    ...required,
    imports: imports
      .map((site) =>
        site.specifier && definedHere.includes(site.specifier) && site.kind !== 'esm'
          ? { ...site, optional: true }
          : site,
      )
      .sort((a, b) => a.node.start - b.node.start),
    ...findUrls(metas),
    freeNames: new Set(free.map(({ node }) => node.name).filter((name) => MODULE_NAMES.has(name))),
    supplied: [
      ...(['global', '__filename', '__dirname'] as const).flatMap((name) =>
        named(name).map((trail) => ({ name, trail })),
      ),
      ...nodeEnvs.map((trail) => ({ name: 'NODE_ENV' as const, trail })),
      ...metas.map((trail) => ({ name: 'import.meta' as const, trail })),
    ],
    requiresOutright: named('require').some(
      (trail) => literalText(callOf(trail)?.arguments[0]) !== undefined && runsOutright(trail),
    ),
    topLevelAwait,
    isEsm: declarations.length > 0,
  };
}

/** Finds a program's imports. A `require` that the program itself declares is not one. */
export function analyzeModule(program: acorn.Program, file: string, code = ''): ModuleAnalysis {
  return refusingDeepNesting(file, () => analyze(program, code));
}
