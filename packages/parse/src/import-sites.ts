import { literalText } from './syntax.js';
import type { Node } from './walk.js';

export type ImportKind = 'commonjs' | 'amd' | 'esm' | 'dynamic';

export interface ImportSite {
  readonly kind: ImportKind;
  /** Undefined when it is computed at run time. */
  readonly specifier: string | undefined;
  /** The expression that names the module. */
  readonly node: Node;
  /** The call, `import()` or declaration that it stands in. */
  readonly owner: Node;
  /** The author expects that it may be absent, as inside a `try`. */
  readonly optional: boolean;
  /** A `require` that takes a callback, or stands in a function that is not called on the spot. */
  readonly isDeferred?: boolean | undefined;
  /** Why no build follows it: the browser loads it by itself, or production never gets there. */
  readonly unfollowed?: 'native' | 'dead' | undefined;
}

export const AMD_LOCALS: readonly string[] = ['require', 'exports', 'module'];

/** What a browser's own `import()` takes, and no bundler can. */
export const URL_IMPORT = /^(\/|(https?|data|blob):)/i;

/** Whether a `new URL()` names a file to inline, rather than a folder or a server's address. */
export const namesFile = (specifier: string): boolean =>
  !URL_IMPORT.test(specifier) && !/^\.*$|\/$/.test(specifier);

/** The sites in an expression that names one module or, for AMD, several. */
export function sitesOf(node: Node, common: Omit<ImportSite, 'node' | 'specifier'>): ImportSite[] {
  if (common.kind === 'amd' && node.type === 'ArrayExpression') {
    return node.elements
      .flatMap((element) => (element ? { specifier: literalText(element), node: element } : []))
      .filter(({ specifier }) => !AMD_LOCALS.includes(specifier ?? ''))
      .map((site) => ({ ...common, ...site }));
  }
  if (node.type === 'ConditionalExpression') {
    // A choice between literals is known at build time.
    const sites = [node.consequent, node.alternate].flatMap((branch) => sitesOf(branch, common));
    if (sites.every(({ specifier }) => specifier !== undefined)) return sites;
  }
  return [{ ...common, specifier: literalText(node), node }];
}

function piecesOf(node: Node): (string | undefined)[] {
  if (node.type === 'TemplateLiteral') {
    return node.quasis.flatMap(({ value, tail }) => [
      value.cooked ?? '',
      ...(tail ? [] : [undefined]),
    ]);
  }
  if (node.type === 'BinaryExpression' && node.operator === '+') {
    return [...piecesOf(node.left), ...piecesOf(node.right)];
  }
  const callee = node.type === 'CallExpression' ? node.callee : undefined;
  // Babel and esbuild write a template as "a".concat(b, "c").
  if (node.type === 'CallExpression' && callee?.type === 'MemberExpression') {
    const isConcat = callee.property.type === 'Identifier' && callee.property.name === 'concat';
    if (isConcat) return [callee.object, ...node.arguments].flatMap(piecesOf);
  }
  return [literalText(node)];
}

/** The fixed texts around the computed parts of a name: `./words/` and `.js`. At least two. */
export function patternOf(node: Node): string[] {
  const texts = [''];
  for (const piece of piecesOf(node)) {
    if (piece !== undefined) texts.push(`${texts.pop()}${piece}`);
    else if (texts.length === 1 || texts.at(-1)) texts.push('');
  }
  return texts.length > 1 ? texts : [...texts, ''];
}
