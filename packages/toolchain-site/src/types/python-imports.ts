// Finds the type-only imports from `@py/`.
import path from 'node:path';
import type { Node } from '@babel/types';
import { isUserError } from '@calmjs/core/internal/base';
import { readTextIfAny } from '@calmjs/core/internal/files';
import { isScript, PY_PREFIX } from '@calmjs/core/internal/resolve';
import type { ParsedPiece } from '../plugins/names/pieces.js';
import { literalText } from '../plugins/scripts/pass.js';
import { type CodePiece, languageOf } from '../site/language.js';
import { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { projectFiles } from './typed-files.js';

export interface TypeImport {
  /** Such as `@py/shop/schemas`. */
  readonly request: string;
  readonly names: readonly string[];
  readonly file: string;
  readonly line: number;
}

type Found = Omit<TypeImport, 'file'>;

const MODULE_REQUEST = /^@py(\/[\p{ID_Start}_]\p{ID_Continue}*)+$/u;
/** JavaScript names types in its comments, as in `@type {import('@py/shop').Item}` and `@import`. */
const IN_JSDOC = [
  /import\(['"](?<request>@py\/[^'"]*)['"]\)\.(?<names>\w+)/g,
  /@import\s*\{(?<names>[^}]*)\}\s*from\s*['"](?<request>@py\/[^'"]*)['"]/g,
];

const nameOf = (node: Node): string =>
  node.type === 'Identifier' ? node.name : (literalText(node) ?? '');

/** The names in `Schemas.Product`, after `import type * as Schemas`. */
const membersOf = (namespace: string, nodes: readonly Node[]): string[] =>
  nodes.flatMap((node) =>
    node.type === 'TSQualifiedName' && nameOf(node.left) === namespace ? node.right.name : [],
  );

/** Undefined if the statement brings in anything but types. */
function typeNames(node: Node, nodes: readonly Node[]): string[] | undefined {
  if (node.type === 'TSImportType') return node.qualifier ? [nameOf(node.qualifier)] : [];
  if (node.type === 'ExportAllDeclaration') return node.exportKind === 'type' ? [] : undefined;
  if (node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration') return undefined;
  const isTypeOnly = (part: Node): boolean =>
    ('importKind' in part && part.importKind === 'type') ||
    ('exportKind' in part && part.exportKind === 'type');
  const specifiers: readonly Node[] = node.specifiers;
  if (!isTypeOnly(node) && !(specifiers.length > 0 && specifiers.every(isTypeOnly)))
    return undefined;
  return specifiers.flatMap((specifier) => {
    if (specifier.type === 'ImportSpecifier') return nameOf(specifier.imported);
    if (specifier.type === 'ExportSpecifier') return specifier.local.name;
    return specifier.type === 'ImportNamespaceSpecifier'
      ? membersOf(specifier.local.name, nodes)
      : [];
  });
}

function importsIn({ tree, nodes, lineOf }: ParsedPiece): Found[] {
  const inCode = nodes.flatMap((node) => {
    const source = node.type === 'TSImportType' ? node.argument : 'source' in node && node.source;
    const request = source ? literalText(source) : undefined;
    const names = request ? typeNames(node, nodes) : undefined;
    return request && names ? { request, names, line: lineOf(node) } : [];
  });
  const inComments = (tree.comments ?? []).flatMap(({ value, loc = null }) =>
    IN_JSDOC.flatMap((pattern) => (value.startsWith('*') ? [...value.matchAll(pattern)] : [])).map(
      ({ groups: { request = '', names = '' } = {} }) => ({
        request,
        names: names.split(',').flatMap((name) => /\w+/.exec(name)?.[0] ?? []),
        line: lineOf({ loc }),
      }),
    ),
  );
  return [...inCode, ...inComments].filter(({ request }) => MODULE_REQUEST.test(request));
}

async function piecesOf(site: Site, file: string, text: string): Promise<readonly CodePiece[]> {
  if (isScript(file)) return [{ code: text, line: 1, extension: path.extname(file) }];
  try {
    return (await languageOf(site.languages, file)?.codeIn?.(site, file, text)) ?? [];
  } catch (error) {
    // The build reports a component that cannot be parsed.
    if (isUserError(error)) return [];
    throw error;
  }
}

/** The scripts and components of the project and of its Python packages. */
export const sourcesWithCode = (site: Site): string[] =>
  [...new Set([...projectFiles(site.graph, site.root), ...site.files])].filter(
    (file) => isScript(file) || languageOf(site.languages, file)?.codeIn,
  );

export async function typeImportsIn(site: Site, file: string): Promise<TypeImport[]> {
  const text = readTextIfAny(file);
  if (!text.includes(PY_PREFIX)) return [];
  const { parsePiece } = await import('../plugins/names/pieces.js');
  const pieces = await piecesOf(site, file, text);
  const found = pieces.flatMap((piece) => parsePiece(piece) ?? []).flatMap(importsIn);
  const resolver = new SiteResolver(site, {});
  // A script of a Python package has types of its own.
  const isModule = ({ request }: Found): boolean =>
    resolver.isPythonName(request) && resolver.script(request, file, 'import').kind !== 'file';
  return found.filter(isModule).map((item) => ({ ...item, file }));
}
