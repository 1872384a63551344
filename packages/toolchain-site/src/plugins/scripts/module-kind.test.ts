import { expect, test } from 'vitest';
import { hasModuleSyntax, hasTopLevelAwait } from './module-kind.js';
import { parseScript } from './parse.js';

test.for([
  ['/*\nexport the counter\n*/ counter = 1', false],
  ['const text = `\nimport a from "a"`; /export {}/.test(text)', false],
  ["import('./a.js'); a.export = { import: 1 }", false],
  ['// import a from "a"\n/* export {} *\\/ */ imported = exports', false],
  ['/* a */ b(); /* c */\n`*/ import a from "a"`', false],
  ['/** a */ // b\r\nimport a from "a"; <p>JSX isn\'t for the lexer</p>', true],
  ['a();export{}', true],
  ['import.meta.url', true],
] as const)('whether %j is a module', ([code, isModule]) => {
  expect(hasModuleSyntax(code)).toBe(isModule);
});

test.for([
  ['if (a) { await b; }', true],
  ['for await (const a of b);', true],
  ['await using a = b;', true],
  ['async function a() { await b; } class C { async d() { for await (e of f); } }', false],
  ['// await\nconst a = async () => await b; c.await', false],
] as const)('whether %j waits at its top level', ([code, waits]) => {
  expect(hasTopLevelAwait(parseScript(code, '.js')?.nodes ?? [])).toBe(waits);
});
