import { expect, test } from 'vitest';
import { toStrict } from './to-strict.js';

test.each([
  ['function f() {\n  g(arguments.callee);\n}', ['a.js:2: arguments.callee throws']],
  ['if (a) { function f() {} }\nf();', ['a.js:2: f is unknown outside the block that declares it']],
  ['if (a) { function f() {} f(); }', []],
  ['var f; try { function f2() {} } finally {} g(function h() { h(); }); h();', []],
  ['function a() { if (b) { function f() {} } } function c() { f(); }', []],
  ["'use strict'; if (a) { function f() {} } f(arguments.callee, b.callee);", []],
])('%j has the hazards %j', (code, expected) => {
  const warnings = [];
  toStrict(code, 'a.js', (message) => warnings.push(message));
  expect(warnings).toEqual(expected);
});
