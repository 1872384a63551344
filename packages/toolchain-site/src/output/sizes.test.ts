import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { firstLoads } from './sizes.js';

// A file's name is its length.
const contentOf = (file) => 'x'.repeat(Number(file));
const pages = (length) =>
  Object.fromEntries(
    Array.from({ length }, (_, n) => [`page${n}`, { file: `${n}`, css: ['100'], isEntry: true }]),
  );

test('a site of many entries lists its largest, unless all are asked for', async () => {
  const { total, listed } = await firstLoads(pages(300), contentOf);
  const gzipped = gzipSync(contentOf('299')).length + gzipSync(contentOf('100')).length;
  expect([total, listed.length]).toEqual([300, 10]);
  expect(listed[0]).toEqual({ name: 'page299', plain: 399, gzipped });
  expect((await firstLoads(pages(300), contentOf, true)).listed).toHaveLength(300);
  expect((await firstLoads(pages(30), contentOf)).listed).toHaveLength(30);
});
