import type { Scope, ScopeManager } from 'eslint-scope';
import { keyText } from './syntax.js';
import { filter, type Node } from './walk.js';

/** Code that parses in strict mode, and fails there when it runs. */
export interface Hazard {
  readonly offset: number;
  readonly reason: string;
}

function calleeUses(program: Node, sloppy: readonly Scope[]): Hazard[] {
  const references = new Set<unknown>(
    sloppy.flatMap((scope) => scope.references.map(({ identifier }) => identifier)),
  );
  return filter(program, (node) => node.type === 'MemberExpression')
    .filter(({ object }) => object.type === 'Identifier' && object.name === 'arguments')
    .filter(
      (node) => references.has(node.object) && keyText(node.property, node.computed) === 'callee',
    )
    .map(({ start }) => ({ offset: start, reason: 'arguments.callee throws' }));
}

/** Outside strict mode, a function that is declared in a block is known in the whole function around it. */
function escapedFunctions(sloppy: readonly Scope[]): Hazard[] {
  return sloppy
    .filter((scope) => scope !== scope.variableScope && scope.type !== 'function-expression-name')
    .flatMap(({ variables, variableScope }) =>
      variables
        .filter(({ defs }) => defs[0]?.type === 'FunctionName')
        .flatMap(
          ({ name }) =>
            variableScope.through.find(({ identifier }) => identifier.name === name) ?? [],
        ),
    )
    .map(({ identifier: { name, range } }) => ({
      offset: range?.[0] ?? 0,
      reason: `${name} is unknown outside the block that declares it`,
    }));
}

export function strictHazards(program: Node, { scopes }: ScopeManager): Hazard[] {
  const sloppy = scopes.filter(({ isStrict }) => !isStrict);
  return [...calleeUses(program, sloppy), ...escapedFunctions(sloppy)];
}
