import { expect, test } from 'vitest';
import { unknownIn } from './unknown-queries.js';

test.for([
  ['?react', 'asset', ['react']],
  ['?w=400&format=webp&url', 'asset', ['w', 'format']],
  ['?v=4.7.0&3fa9c1', 'asset', []],
  ['?worker&inline', 'script', []],
  ['?inline', 'script', ['inline']],
  ['?worker', 'stylesheet', ['worker']],
  ['?url&inline', 'json', []],
  ['?init', 'asset', ['init']],
] as const)('what %s has that is unknown for a file of the kind %s', ([query, kind, unknown]) => {
  expect(unknownIn(query, kind)).toEqual(unknown);
});
