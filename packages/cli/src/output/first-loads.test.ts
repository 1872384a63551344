import { expect, test } from 'vitest';
import { describeFirstLoads } from './first-loads.js';

const pages = (length) =>
  Array.from({ length }, (_, n) => ({ name: `page${n}`, plain: 100 + n, gzipped: n }));

test('a site of many entries lists its largest, unless all are asked for', () => {
  const [heading, ...rows] = describeFirstLoads(pages(300), false);
  expect(heading).toBe('first load of the 10 largest of 300 entries (-v lists all):');
  expect([rows.length, rows[0]]).toEqual([10, '  page299  399 B  299 B gzipped']);
  expect(describeFirstLoads(pages(300), true)).toHaveLength(301);
  expect(describeFirstLoads(pages(30), false)).toHaveLength(31);
});
