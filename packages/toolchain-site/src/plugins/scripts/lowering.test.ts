import { runInNewContext } from 'node:vm';
import { rspack } from '@rsbuild/core';
import { expect, test } from 'vitest';
import { DEFAULT_BROWSERS } from '../browsers.js';
import { lower, mayNeedLowering } from './lowering.js';

const compiler = rspack({});
const lowered = async (code, browsers, isModule = true) =>
  (await lower(compiler, code, { file: 'a.js', browsers, isModule, sourceMap: false })).code;

test.each([
  'class A { static { f(); } }',
  'class A { static/**/{ f(); } }',
  '{ using held = f(); }',
  'for await (using held of f()) g();',
  'f(/[\\p{L}--[a-z]]/gv);',
  'f(/(?i:a)b/);',
  'f(/(?<a>x)|(?<a>y)/);',
  'class A { #a = 1; static b; static #c() {} d(e) { return #a in e; } }',
  'a ??= b?.c ?? 1n; await import("a");',
  'function f(a = 1, { b } = {}, ...c) { return a; }',
  'f(/(?<a>x)(?<b>y)/, "<svg></svg>", "/v-model/v/a"); // by using a === b',
  'f(/(?<=a)b/dsuy, /\\p{L}/u);',
  'async function* f() { for await (const { a, ...b } of g()) yield a ** b; }',
])('the short cut for the default browsers agrees with SWC on %s', async (code) => {
  const parser = { syntax: 'ecmascript', explicitResourceManagement: true };
  const printed = await rspack.experiments.swc.transform(code, {
    jsc: { target: 'esnext', parser },
  });
  const result = await lowered(code, DEFAULT_BROWSERS);
  // SWC rewrites `using` for every target.
  const isChanged = result !== printed.code || result.includes('_ts_dispose_resources');
  expect(mayNeedLowering(code, DEFAULT_BROWSERS)).toBe(isChanged);
});

test('a plain script with no globals gets none', async () => {
  const code = 'this.n = new (class { #n = 4; n = this.#n; })().n;';
  const page = {};
  runInNewContext(await lowered(code, ['safari 13'], false), page);
  expect(page).toEqual({ n: 4 });
});
