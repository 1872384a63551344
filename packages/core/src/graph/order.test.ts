import fc from 'fast-check';
import { expect, test } from 'vitest';
import { overrideOrder } from './order.js';
import { cycleGroups } from './traversal.js';

const order = (named, edges) =>
  overrideOrder([...named], (node) => [...(edges[node] ?? '')]).join('');

test('a dependency comes first, however it is listed', () => {
  expect(order('a', { a: 'mb', m: 'b' })).toBe('bma');
  expect(order('ab', { a: 'b' })).toBe('ba');
});

test('siblings keep their order even when another package reaches the later one first', () => {
  expect(order('a', { a: 'pq', p: '2', q: '12' })).toBe('12pqa');
});

test('in a cycle the package that was asked for comes last', () => {
  expect(order('h', { h: 'e', e: 'h' })).toBe('eh');
});

test('in any graph, each edge outside a cycle points backwards', () => {
  const lists = fc.uniqueArray(fc.nat(7), { maxLength: 4 });
  const property = fc.property(
    lists,
    fc.array(lists, { minLength: 8, maxLength: 8 }),
    (named, edges) => {
      const result = overrideOrder(named, (node) => edges[node]);
      const groups = cycleGroups(named, (node) => edges[node]);
      expect(result.toSorted()).toEqual([...groups.keys()].sort());
      for (const node of result) {
        const outside = edges[node].filter((other) => groups.get(other) !== groups.get(node));
        expect(result.slice(0, result.indexOf(node))).toEqual(expect.arrayContaining(outside));
      }
    },
  );
  fc.assert(property, { seed: 3, numRuns: 2000 });
});
