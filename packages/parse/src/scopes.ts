import { createRequire } from 'node:module';
import type * as acorn from 'acorn';
import type * as EslintScope from 'eslint-scope';
import type * as ESTree from 'estree';
import { isFunction } from './syntax.js';
import { type Node, type Trail, walkTrails } from './walk.js';

export interface Binding {
  /** The function or declarator that introduces the name. */
  readonly declaration: Node;
  /** Its position when it is a plain parameter. */
  readonly parameter: number | undefined;
}

export interface Scopes {
  /** Whether the identifier reads or writes a variable, rather than naming a key or declaring. */
  isReference(identifier: acorn.Identifier): boolean;
  /** Undefined for a global. */
  bindingOf(identifier: acorn.Identifier): Binding | undefined;
  /** What a name starts as: its function, its initial value, or an IIFE's argument. */
  initialValue(node: Node): Node | undefined;
}

/** The call of which this is the callee. */
export function callOf({ node, up }: Trail): acorn.CallExpression | undefined {
  return up?.node.type === 'CallExpression' && up.node.callee === node ? up.node : undefined;
}

/** The arguments with which a function expression is called on the spot. */
export function immediateArguments({ node, up }: Trail): readonly Node[] | undefined {
  if (up?.node.type === 'CallExpression' && up.node.callee === node) return up.node.arguments;
  const outer = up?.up?.node;
  const isDotCall =
    up?.node.type === 'MemberExpression' &&
    up.node.property.type === 'Identifier' &&
    up.node.property.name === 'call';
  return isDotCall && outer?.type === 'CallExpression' ? outer.arguments.slice(1) : undefined;
}

function scopeManagerOf(program: acorn.Program): EslintScope.ScopeManager {
  // Loaded on first use: most sources declare none of the names that we ask about.
  const { analyze }: typeof EslintScope = createRequire(import.meta.url)('eslint-scope');
  return analyze(program as unknown as ESTree.Program, {
    ecmaVersion: 2026,
    sourceType: program.sourceType === 'module' ? 'module' : 'commonjs',
    // Otherwise a direct eval would leave every name around it unresolved.
    ignoreEval: true,
    optimistic: true,
  });
}

/** The variables at the top level of a script, each with all the identifiers that declare or use it. */
export function topLevelVariables(program: acorn.Program): Map<string, Set<acorn.Identifier>> {
  const variables = scopeManagerOf(program).globalScope?.childScopes[0]?.variables ?? [];
  return new Map(
    variables
      .filter(({ defs }) => defs.length > 0)
      .map(({ name, identifiers, references }) => {
        const uses = references.map(({ identifier }) => identifier);
        return [name, new Set([...identifiers, ...uses] as acorn.Identifier[])];
      }),
  );
}

function findScopes(program: acorn.Program): Scopes {
  const manager = scopeManagerOf(program);
  const bindings = new Map<unknown, Binding | undefined>();
  for (const { identifier, resolved } of manager.scopes.flatMap((scope) => scope.references)) {
    const definition = resolved?.defs[0];
    const declaration = definition?.node as Node | undefined;
    const index = isFunction(declaration)
      ? declaration.params.indexOf(definition?.name as never)
      : -1;
    bindings.set(
      identifier,
      declaration && { declaration, parameter: index < 0 ? undefined : index },
    );
  }
  const calls = new Map<Node, readonly Node[] | undefined>();
  walkTrails(program, (trail) => {
    if (isFunction(trail.node)) calls.set(trail.node, immediateArguments(trail));
  });

  return {
    isReference: (identifier) => bindings.has(identifier),
    bindingOf: (identifier) => bindings.get(identifier),
    initialValue(node) {
      const { declaration, parameter } = bindings.get(node) ?? {};
      if (declaration && parameter !== undefined) return calls.get(declaration)?.[parameter];
      return declaration?.type === 'VariableDeclarator'
        ? (declaration.init ?? undefined)
        : declaration;
    },
  };
}

const analyzed = new WeakMap<acorn.Program, Scopes>();

export function analyzeScopes(program: acorn.Program): Scopes {
  const scopes = analyzed.get(program) ?? findScopes(program);
  analyzed.set(program, scopes);
  return scopes;
}
