import { expect, test } from 'vitest';
import { entryOf, settleNames } from './entries.js';

test('every name gets a chunk name of its own that is plain ASCII', () => {
  const names = [
    'home',
    'maps/home',
    'maps-home',
    'café',
    'cafe',
    '日本',
    '_runtime',
    'constructor',
  ];
  const chunkNames = names.map((name) => entryOf(name, '/a.js').chunkName);
  expect(chunkNames[0]).toBe('home');
  expect(new Set(chunkNames).size).toBe(names.length);
  for (const name of chunkNames)
    expect([/^[^\W_][\w.-]*$/.test(name), name in {}]).toEqual([true, false]);
});

const node = (name, ...requires) => ({ distribution: { name }, requires });
const base = node('base');
const graph = { nodes: [base, node('theme', base), node('stranger')] };
const from = (...owners) => owners.map((owner) => ({ name: 'home', file: `/${owner}.js`, owner }));

test('a package takes a name from one that it depends on, and from no other', () => {
  expect(settleNames(graph, 'entries', from('base', 'theme'))).toEqual(from('theme'));
  expect(() => settleNames(graph, 'entries', from('base', 'stranger'))).toThrow(
    'two entries are named home: /base.js and /stranger.js',
  );
});
