import { expect, test } from 'vitest';
import { describeFirstLoads } from './first-loads.js';

test('the heading says when only the largest entries are listed', () => {
  const listed = [{ name: 'page299', plain: 399, gzipped: 299 }];
  expect(describeFirstLoads({ total: 300, listed })).toEqual([
    'first load of the 1 largest of 300 entries (-v lists all):',
    '  page299  399 B  299 B gzipped',
  ]);
  expect(describeFirstLoads({ total: 1, listed })[0]).toBe('first load of each entry:');
});
