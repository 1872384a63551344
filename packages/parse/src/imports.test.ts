import { expect, test } from 'vitest';
import { listImports } from './index.js';

const found = (code, file) =>
  listImports(code, { file }).map(
    ({ kind, specifier, expression }) => `${kind} ${specifier ?? `<${expression}>`}`,
  );

test.for([
  [
    "require('a'); require(`b`); require('c' + d); require(e ? 'f' : 'g')",
    ['commonjs a', 'commonjs b', "commonjs <'c' + d>", 'commonjs f', 'commonjs g'],
  ],
  [
    "import 'a'; export * from 'b'; export { c } from 'c'; import('d'); import(e)",
    ['esm a', 'esm b', 'esm c', 'dynamic d', 'dynamic <e>'],
  ],
  [
    "define('n', ['a', 'exports', b], function () {}); require(['c'], f)",
    ['amd a', 'amd <b>', 'amd c'],
  ],
  [
    "define(function (require) { require('a'); }); define(['x', 'require'], (x, require) => require('b'))",
    ['commonjs a', 'amd x', 'commonjs b'],
  ],
  ["(function (f) { define(f); })(function (require) { require('a'); })", ['commonjs a']],
  [
    "function f(require) { require('a'); } { let require; require('b'); } x.require('c'); // require('d')",
    [],
  ],
  ["require('a'); function require() {}", []],
  [
    "define(['x'], function (require) { require('a'); }); try {} catch (define) { define(['b'], f); }",
    ['amd x'],
  ],
  [
    "function f({ require }) { eval(''); require('a'); } require('b'); ({ require: 1 })",
    ['commonjs b'],
  ],
])('%s', ([code, expected]) => {
  expect(found(code)).toEqual(expected);
});

test("gives positions in TypeScript's own text, without type imports", () => {
  const code =
    "import type { A } from 'types';\ninterface B {}\ntry { require('a' as string); } catch {}";
  expect(listImports(code, { file: 'a.ts' })).toMatchObject([
    { specifier: 'a', line: 3, column: 15, optional: true },
  ]);
});
