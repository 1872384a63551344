import { expect, test } from 'vitest';
import { haveCommonVersion } from './ranges.js';

test.for([
  [['^1.2.0', '~1.4.0'], true],
  [['>1.0.0', '<1.0.1'], false],
  [['1 || 2', '2 || 3', '1 || 3'], false],
  [['^1.0.0-beta', '<2'], true],
  [['1.0.0-beta', '^1.0.0-alpha'], true],
  [['', '3'], true],
  [['next', 'next'], true],
  [['next', '*'], false],
])('%j have a common version: %s', ([ranges, expected]) => {
  expect(haveCommonVersion(ranges)).toBe(expected);
});
