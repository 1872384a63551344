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

test('keeps comments that have nothing after them', () => {
  const code =
    'var o = { k: `a\n b` // one\n};\nf(/* two */);\nif (o) g([1 /* one */]); /* three */ else h();';
  const printed = prettyPrint(code, { indent: '\t' }).code;
  expect(printed.match(/one|two|three/g)).toEqual(['one', 'two', 'one', 'three']);
  expect(minify(printed).code).toBe(minify(code).code);
});

test("one input's strict mode does not reach the next", () => {
  const inputs = [{ code: '"use strict"; var a = { b: 1 };' }, { code: 'with (a) b' }];
  expect(vm.runInNewContext(minify(inputs).code)).toBe(1);
  expect(() => minify([{ code: 'export {}', file: 'm.js' }, inputs[1]])).toThrow(
    'm.js + <input>, once joined',
  );
});
