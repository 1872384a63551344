import fc from 'fast-check';
import semver from 'semver';
import { expect, test } from 'vitest';
import { commonRange } from './ranges.js';

test.for<[string[], string | undefined]>([
  [['^1.2.0', '~1.4.0'], '~1.4.0'],
  [['1.11.5', '^1.11.0'], '1.11.5'],
  [['^1.2.0', '<1.5'], '>=1.2.0 <1.5.0'],
  [['1 - 3', '^2.1 || ^3.2 || 5'], '>=2.1.0 <3.0.0 || >=3.2.0 <4.0.0'],
  [['>=1.2.3', '<=1.2.3'], '1.2.3'],
  [['>1.0.0', '<1.0.1'], undefined],
  [['1 || 2', '2 || 3', '1 || 3'], undefined],
  [['^1.0.0-beta', '<2'], '>=1.0.0 <2.0.0'],
  [['1.0.0-beta', '^1.0.0-alpha'], '1.0.0-beta'],
  [['', '3'], '3'],
  [['npm:y@^1.2', 'npm:y@<1.5'], 'npm:y@>=1.2.0 <1.5.0'],
  [['npm:y@1', '1'], undefined],
  [['next', 'next'], 'next'],
  [['next', '*'], undefined],
])('%j have %s in common', ([ranges, expected]) => {
  expect(commonRange(ranges)).toBe(expected);
});

test('the common range allows just the versions that suit all', () => {
  const digits = ['0', '1', '2'];
  const releases = digits.flatMap((a) =>
    digits.flatMap((b) => digits.map((c) => `${a}.${b}.${c}`)),
  );
  const versions = releases.flatMap((release) =>
    ['', '-0', '-a', '-b'].map((end) => release + end),
  );
  const operand = fc.oneof(
    fc.constantFrom(...versions),
    fc.constantFrom(...versions.filter((version) => version.startsWith('1.1'))),
    fc.constantFrom('1', '1.1', '2.x', '*'),
  );
  const operator = fc.constantFrom('', '^', '~', '>', '>=', '<', '<=');
  const joined = (part: fc.Arbitrary<string>, between: string) =>
    fc.array(part, { minLength: 1, maxLength: 2 }).map((parts) => parts.join(between));
  const comparator = fc.tuple(operator, operand).map((parts) => parts.join(''));
  const range = joined(joined(comparator, ' '), ' || ');
  fc.assert(
    fc.property(fc.array(range, { minLength: 2, maxLength: 3 }), (ranges) => {
      const allowedBy = (all: string[]) =>
        versions.filter((version) => all.every((text) => semver.satisfies(version, text)));
      const common = commonRange(ranges);
      expect(common === undefined ? [] : allowedBy([common])).toEqual(allowedBy(ranges));
    }),
    { seed: 15, numRuns: 1000 },
  );
});
