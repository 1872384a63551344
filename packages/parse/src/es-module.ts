import type * as acorn from 'acorn';
import { analyzeScopes } from './scopes.js';
import { keyText, literalText } from './syntax.js';
import { type Node, type Trail, walkTrails } from './walk.js';

/** A name of another module. Null stands for its namespace. */
export interface Imported {
  readonly specifier: string;
  readonly name: string | null;
  readonly node: Node;
}

/** What the import and export declarations of an ES module say. */
export interface EsModule {
  /** By local name. */
  readonly imported: ReadonlyMap<string, Imported>;
  /** By exported name: a local name, or another module's. */
  readonly exported: ReadonlyMap<string, string | Imported>;
  /** Each `export * from`. */
  readonly stars: readonly { readonly specifier: string; readonly node: Node }[];
}

/** The local name of a default export that has none. */
export const UNNAMED_DEFAULT = '*default*';

function namesIn(node: Node | null): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'VariableDeclaration':
      return node.declarations.flatMap(({ id }) => namesIn(id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return namesIn(node.id ?? null);
    case 'ObjectPattern':
      return node.properties.flatMap((item) => namesIn('value' in item ? item.value : item));
    case 'ArrayPattern':
      return node.elements.flatMap(namesIn);
    case 'RestElement':
      return namesIn(node.argument);
    case 'AssignmentPattern':
      return namesIn(node.left);
    default:
      return [];
  }
}

const nameOf = (node: Node): string => keyText(node, false) ?? '';

export function describeEsModule({ body }: acorn.Program): EsModule {
  const imported = new Map<string, Imported>();
  for (const statement of body) {
    if (statement.type !== 'ImportDeclaration') continue;
    const specifier = literalText(statement.source) ?? '';
    for (const node of statement.specifiers) {
      const whole = node.type === 'ImportDefaultSpecifier' ? 'default' : null;
      const name = node.type === 'ImportSpecifier' ? nameOf(node.imported) : whole;
      imported.set(node.local.name, { specifier, name, node });
    }
  }
  const exported = new Map<string, string | Imported>();
  const stars: EsModule['stars'][number][] = [];
  for (const node of body) {
    if (node.type === 'ExportAllDeclaration') {
      const specifier = literalText(node.source) ?? '';
      if (node.exported) exported.set(nameOf(node.exported), { specifier, name: null, node });
      else stars.push({ specifier, node });
    } else if (node.type === 'ExportDefaultDeclaration') {
      const [name] = node.declaration.type.endsWith('Declaration') ? namesIn(node.declaration) : [];
      exported.set('default', name ?? UNNAMED_DEFAULT);
    } else if (node.type === 'ExportNamedDeclaration') {
      for (const name of namesIn(node.declaration ?? null)) exported.set(name, name);
      const specifier = literalText(node.source);
      for (const item of node.specifiers) {
        const name = nameOf(item.local);
        const from = specifier === undefined ? imported.get(name) : { specifier, name, node: item };
        exported.set(nameOf(item.exported), from ?? name);
      }
    }
  }
  return { imported, exported, stars };
}

/** Where the code reads or writes an imported name, apart from its export lists. */
export function importUses(program: acorn.Program, { imported }: EsModule) {
  const uses: (Trail & { readonly node: acorn.Identifier })[] = [];
  if (imported.size === 0) return uses;
  const scopes = analyzeScopes(program);
  const seen = new Set<number>();
  walkTrails(program, ({ node, up }) => {
    if (node.type !== 'Identifier') return node.type !== 'ExportSpecifier';
    const binding = imported.get(node.name);
    const isUse = binding && scopes.bindingOf(node)?.declaration === binding.node;
    // A shorthand property's key and value may be one node.
    if (isUse && !seen.has(node.start)) uses.push({ node, up });
    if (isUse) seen.add(node.start);
    return false;
  });
  return uses;
}
