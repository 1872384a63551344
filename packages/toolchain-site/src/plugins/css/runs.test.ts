import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutIntoRuns } from './runs.js';

const runsOf = (...lists) =>
  cutIntoRuns(lists.map((list) => [...list])).map(({ sheets }) => sheets.join(''));

test('stylesheets that always stand side by side share a file', () => {
  expect(runsOf('abc')).toEqual(['abc']);
  expect(runsOf('xaby', 'abz')).toEqual(['x', 'ab', 'y', 'z']);
  expect(runsOf('ab', 'ba')).toEqual(['a', 'b']);
  expect(runsOf('ab', 'a')).toEqual(['a', 'b']);
});

test('each list is its own runs, end to end', () => {
  const list = fc.uniqueArray(fc.constantFrom(...'abcdef'));
  fc.assert(
    fc.property(fc.array(list, { maxLength: 4 }), (lists) => {
      const runs = cutIntoRuns(lists);
      const rebuilt = lists.map((sheets, holder) =>
        runs
          .filter(({ holders }) => holders.includes(holder))
          .sort((a, b) => sheets.indexOf(a.sheets[0]) - sheets.indexOf(b.sheets[0]))
          .flatMap((run) => run.sheets),
      );
      expect(rebuilt).toEqual(lists);
    }),
    { seed: 1, numRuns: 500 },
  );
});
