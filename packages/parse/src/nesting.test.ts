import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { NESTING_LIMITS, refuseDeepScript, refuseDeepStylesheet } from './nesting.js';

const { brackets, terms } = NESTING_LIMITS;
const nested =
  (open, close, inner = '1') =>
  (n) =>
    open.repeat(n) + inner + close.repeat(n);
const chain = (item, link) => (n) => Array(n).fill(item).join(link);

test.for([
  ['arrays', nested('[', ']'), brackets],
  ['calls', nested('f(', ')'), brackets],
  ['objects', nested('{a:', '}'), brackets],
  ['templates', nested('`$'.concat('{'), '}`'), brackets],
  ['elements', nested("<a b='}'>it's (", '</a>'), brackets],
  ['a sum', chain('a.b.c', '+'), terms],
  ['a sum over many lines', chain('"a"', ' +\n'), terms],
  ['a sum with leading operators', chain('a', '\n+ '), terms],
  ['else if', chain('if (a) b(), c();', '\nelse '), terms],
  ['methods', chain('f()', '\n.'), terms],
])('%s: 3,000 pass, and more than the limit is refused', ([, make, limit]) => {
  refuseDeepScript(`x = ${make(3000)}`, 'a.jsx');
  expect(() => refuseDeepScript(`\nx = ${make(limit + 9)}`, 'a.jsx')).toThrow(
    /^a\.jsx:\d+:\d+: .*too deeply/,
  );
});

test.for([
  ['statements with no semicolons', 'a.js', 'a.b = c + d(e)\n'],
  ['minified blocks', 'a.js', 'if(a){b}else{c}function f(){}'],
  ['separate ifs', 'a.js', 'if (a) b\nelse c\n'],
  ['indented ifs', 'a.js', '  while (a) if (b) c; else d;\n'],
  ['cases', 'a.js', 'case 1: '],
  ['brackets in text', 'a.js', `a('(', "[", \`{\`, /[/(]\\(/) /* ( */ // (\n`],
  ['a division', 'a.js', 'a = (b) / (c / 2), i++ / (2 / 3);'],
  ['sibling elements', 'a.tsx', "f(<p a='('>it's :( <b/>{a < b}</p>);"],
  ['generics', 'a.ts', 'const f: Map<A, B<C>> = <T>(a: T) => a! / (2 / 3);\n'],
  ['generics beside JSX', 'a.tsx', 'const f = <T,>(a: T) => a; type G = <U>(a: U) => U;\n'],
])('%s are flat, however many', ([, file, code]) => {
  expect(() => refuseDeepScript(code.repeat(terms + 9), file)).not.toThrow();
});

test('real libraries pass', () => {
  const { resolve } = createRequire(import.meta.url);
  for (const name of ['requirejs', 'terser', '@rspack/core']) {
    expect(() => refuseDeepScript(readFileSync(resolve(name), 'utf8'), `${name}.js`)).not.toThrow();
  }
});

test('a stylesheet is judged by its blocks and its sums', () => {
  const flat = `a:not(b) + c { d: url(e/*'); f: "{" calc(1px + 2%) } /* { */ .g\\( {}\n`;
  refuseDeepStylesheet(flat.repeat(terms), 'a.css');
  refuseDeepStylesheet('// {\n'.repeat(terms) + nested('a{', '}')(3000), 'a.scss');
  for (const css of [
    nested('a{', '}')(brackets + 1),
    `a{b:calc(${chain('1%', ' + ')(terms + 9)})}`,
  ]) {
    expect(() => refuseDeepStylesheet(css, 'a.css')).toThrow(/^a\.css:1:\d+: .*too deeply/);
  }
});
