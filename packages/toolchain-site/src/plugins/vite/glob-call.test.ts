import { expect, test } from 'vitest';
import { parseScript } from '../scripts/parse.js';
import { isCall } from '../scripts/pass.js';
import { readGlobCall } from './glob-call.js';

const read = (args: string) =>
  readGlobCall(
    parseScript(`import.meta.glob(${args})`, '.ts')?.nodes.find(isCall)?.arguments ?? [],
  );

test.for([
  ["'./*.js'", { patterns: ['./*.js'], eager: false, query: '', import: undefined }],
  ["[`./a/*`, '!./a/b'] as const", { patterns: ['./a/*', '!./a/b'] }],
  ["'./*', { 'eager': true, import: '*' }", { eager: true, import: undefined }],
  ["'./*', { query: 'raw' }", { query: '?raw', import: undefined }],
  ["'./*', { query: { a: 'b c', d: true, e: 1 } }", { query: '?a=b+c&d=true&e=1' }],
  ["'./*', { as: 'url' }", { query: '?url', import: 'default' }],
] as const)('reads %s', ([args, call]) => {
  expect(read(args)).toMatchObject(call);
});

test.for([
  ['', 'takes a pattern'],
  ['[1]', 'takes a pattern'],
  ['name', 'computed'],
  ["'./*', { ...options }", 'computed'],
  ["'./*', { [key]: true }", 'computed'],
  ["'./*', { eager: 'yes' }", 'has to be a boolean'],
  ["'./*', { constructor: true }", 'no option constructor'],
] as const)('refuses %s', ([args, words]) => {
  expect(() => read(args)).toThrow(words);
});
