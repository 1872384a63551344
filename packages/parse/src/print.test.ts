import vm from 'node:vm';
import { expect, test } from 'vitest';
import { minify, prettyPrint } from './index.js';

const MODERN =
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is JavaScript source
  'class A { static #n = 1n; static get n() { return A.#n ?? 0; } } let { a = 2, ...r } = { b: 1 };\n[`${A.n}\n  `, a, r?.b, 1_0, /[\\p{L}--a]/v.test("b")].join()';

test.for([
  ['pretty', () => prettyPrint(MODERN, { indent: '\t' })],
  ['minified', () => minify(MODERN, { renameLocals: true, renameGlobals: true })],
])("today's syntax means the same when %s", ([, print]) => {
  expect(vm.runInNewContext(print().code)).toBe(vm.runInNewContext(MODERN));
});

test('indents with tabs, and keeps comments unless told not to', () => {
  expect(prettyPrint('if(a){// b\nc()}', { indent: '\t' }).code).toBe(
    'if (a) {\n\t// b\n\tc();\n}\n',
  );
  expect(prettyPrint('/* a */ b', { comments: false }).code).toBe('b;\n');
});

test('keeps a semicolon that is a whole statement', () => {
  expect(minify('while (a());', { dropSemicolons: true }).code).toBe('while(a());');
});

test('renaming keeps exports, and inputs may share a name', () => {
  expect(minify('export const wanted = 1;', { renameGlobals: true }).code).toContain('wanted');
  const inputs = ['var total = 1;', 'total + 1'].map((code) => ({ code, file: '__proto__' }));
  expect(vm.runInNewContext(minify(inputs, { renameGlobals: true }).code)).toBe(2);
});
