import { createRequire } from 'node:module';
import type * as EslintScope from 'eslint-scope';
import type * as ESTree from 'estree';
import MagicString from 'magic-string';
import { JavaScriptError, placeAt } from './errors.js';
import { parseLean, parseWith } from './parse.js';
import { callOf } from './scopes.js';
import { strictHazards } from './strict-hazards.js';
import { OWN_THIS } from './syntax.js';
import { walkTrails } from './walk.js';

/**
 * A script that does in strict mode what it does outside it, on the same lines: it may assign to
 * an undeclared name, and a function called on the spot has the global object as `this`.
 * Syntax that strict mode forbids, such as `with`, is an error. What would fail only as it runs is reported.
 */
export function toStrict(code: string, file: string, report: (message: string) => void): string {
  const program = parseLean(code, file);
  if (program.sourceType === 'module') return code;
  parseWith(`'use strict';${code.replace(/^#!/, '//')}`, { file, sourceType: 'script' }, () => ({
    ecmaVersion: 'latest',
  }));

  const { analyze }: typeof EslintScope = createRequire(import.meta.url)('eslint-scope');
  const scopes = analyze(program as unknown as ESTree.Program, {
    ecmaVersion: 2026,
    sourceType: 'commonjs',
    ignoreEval: true,
  });
  const [reserved] = scopes.scopes.flatMap(({ set }) => set.get('await')?.identifiers ?? []);
  if (reserved) {
    const reason = "'await' cannot name a variable in the strict mode of a module";
    throw new JavaScriptError(reason, file, placeAt(code, reserved.range?.[0] ?? 0));
  }
  for (const { offset, reason } of strictHazards(program, scopes))
    report(`${file}:${placeAt(code, offset).line}: ${reason}`);
  const edits = new MagicString(code);
  walkTrails(program, (trail) => {
    if (trail.node.type !== 'ThisExpression') return;
    let owner = trail.up;
    while (owner && !OWN_THIS.test(owner.node.type)) owner = owner.up;
    if (owner && callOf(owner) && !scopes.acquire(owner.node as ESTree.Node, true)?.isStrict) {
      edits.update(trail.node.start, trail.node.end, 'globalThis');
    }
  });
  const assigned = (scopes.globalScope?.through ?? [])
    .filter((reference) => reference.isWrite() && !reference.from.isStrict)
    .map(({ identifier }) => identifier.name)
    .filter((name) => !['exports', 'module', 'require', 'define'].includes(name));
  const declarations = [...new Set(assigned)].map(
    (name) => `if (!('${name}' in globalThis)) globalThis.${name} = void 0; `,
  );
  return edits.appendLeft(program.body[0]?.start ?? 0, declarations.join('')).toString();
}
