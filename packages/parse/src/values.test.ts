import vm from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { extractValues } from './index.js';

const SETTINGS = `
var settings = module.exports = {};
var user = "Kim"
banner = "Hi, " + user + "! " + "Come in.";
settings.http = { port: process.env.PORT || 80, workers: 2 + 2, fields: ['id'], bytes: 1 << 4, banner: banner, tls: !1, nice: -5 };
`;

test('gives assignments as data, and other expressions as written', () => {
  expect(extractValues(SETTINGS)).toEqual({
    settings: {},
    'module.exports': {},
    user: 'Kim',
    banner: '"Hi, " + user + "! " + "Come in."',
    'settings.http': {
      port: 'process.env.PORT || 80',
      workers: '2 + 2',
      fields: ['id'],
      bytes: '1 << 4',
      banner: 'banner',
      tls: '!1',
      nice: -5,
    },
  });
});

test('folds constants, defaults and concatenations', () => {
  expect(extractValues(SETTINGS, { fold: true })).toMatchObject({
    banner: 'Hi, {user}! Come in.',
    'settings.http': { port: 80, workers: 4, bytes: 16, banner: 'banner', tls: false },
  });
  expect(
    extractValues('a = x * 2; b = 1n + 1; c = 9n ** 9n ** 9n; d = 1 + 2 + "" + x', { fold: true }),
  ).toEqual({ a: 'x * 2', b: '1n + 1', c: '9n ** 9n ** 9n', d: '3{x}' });
});

test('keeps functions, and dangling expressions under their type', () => {
  const code =
    "var n; n; !'yes'; function f(p) { q = true; } (function (r) { s = 1; }); if (n) t = 1; export default (u) => 2;";
  expect(extractValues(code, { fold: true })).toEqual({
    n: null,
    Identifier: ['n'],
    UnaryExpression: [false],
    f: [['p'], { q: true }],
    FunctionExpression: [[['r'], { s: 1 }]],
    IfStatement: [['n', { t: 1 }]],
    default: [['u'], { return: 2 }],
  });
});

test('__proto__ is a name like any other', () => {
  expect(JSON.stringify(extractValues('__proto__ = { "__proto__": 1 }', { fold: true }))).toBe(
    '{"__proto__":{"__proto__":1}}',
  );
});

test('folding agrees with the JavaScript engine', () => {
  const operators = '+ - * / % ** << >> >>> & | ^ < <= > >= == != === !== && || ?? ,'.split(' ');
  const atoms = [
    '0',
    '1',
    '2.5',
    '1e21',
    '0xff',
    '3n',
    '""',
    '"7"',
    '" a"',
    '`1`',
    'true',
    'null',
    'undefined',
    'NaN',
    'Infinity',
    '[]',
    '[2]',
    '({})',
  ];
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(...atoms),
      fc
        .tuple(fc.constantFrom('-', '+', '~', '!', 'typeof', 'void'), tie('expression'))
        .map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(tie('expression'), fc.constantFrom(...operators), tie('expression'))
        .map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(tie('expression'), tie('expression'), tie('expression'))
        .map(([a, b, c]) => `(${a} ? ${b} : \`\${${c}}\`)`),
    ),
  }));
  const context = vm.createContext();
  const property = fc.property(expression, (code) => {
    let expected: unknown;
    try {
      expected = vm.runInContext(code, context);
    } catch {
      fc.pre(false);
    }
    expect(extractValues(`a = ${code}`, { fold: true }).a).toEqual(expected ?? null);
  });
  fc.assert(property, { seed: 262, numRuns: 3000 });
});
