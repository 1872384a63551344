import { transform } from 'esbuild';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printTogether } from './print-together.js';

const minify = (css) =>
  transform(css, {
    loader: 'css',
    target: 'safari16',
    minifyWhitespace: true,
    legalComments: 'none',
    logLevel: 'silent',
  });

const PIECES = [
  'a { top: 1px }',
  'a { top: 1px; & b { user-select: none } }',
  '@media print { a { top: 1px } }',
  '@layer a, b;',
  '@layer a;',
  '@import "a.css";',
  '@\\69mport "a.css";',
  '@charset "UTF-8";',
  '@namespace url(a);',
  '\ufeff',
  '/*! notice */',
  '/* open',
  'a { content: "@calmjs-next;" }',
  '@calmjs-next;',
  '@unknown',
  '@unknown \\;',
  '@media print',
  'a',
  'a { content: "é',
  ';',
  '',
];

const outcome = (printing) =>
  printing.then(
    (css) => css.replace(/\n$/, ''),
    () => 'refused',
  );

test('a stylesheet is printed among others just as it is alone', async () => {
  const sheet = fc
    .array(fc.constantFrom(...PIECES), { maxLength: 2 })
    .map((pieces) => `${pieces.join('')}\n/**/`);
  const property = fc.asyncProperty(fc.array(sheet, { maxLength: 3 }), async (sheets) => {
    const together = sheets.map(printTogether(minify));
    const alone = sheets.map(async (css) => (await minify(css)).code);
    expect(await Promise.all(together.map(outcome))).toEqual(await Promise.all(alone.map(outcome)));
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('stylesheets that wait at the same moment take one call', async () => {
  const calls = [];
  const print = printTogether((css) => minify(css).finally(() => calls.push(css)));
  const printed = await Promise.all(['a { top: 1px }', 'b { top: 2px }'].map(print));
  expect([printed, calls.length]).toEqual([['a{top:1px}', 'b{top:2px}\n'], 1]);
});
