import path from 'node:path';
import { expect, test } from 'vitest';
import { edgesOf, fromLock, walkPackages } from './package-tree.js';

test('an optional peer of a chosen package is not chosen with it', () => {
  const root = path.resolve('/site');
  const packages = {
    'node_modules/socket': {
      peerDependencies: { native: '1', core: '1' },
      peerDependenciesMeta: { native: { optional: true } },
    },
    'node_modules/native': {},
    'node_modules/core': {},
  };
  const asking = (name) => edgesOf(root, { dependencies: { [name]: '1' } }, ['dependencies']);

  const found = walkPackages(
    { chosen: asking('socket'), others: asking('native') },
    fromLock({ packages }, root),
  );

  expect(found.map(({ folder, isChosen }) => [path.basename(folder), isChosen])).toEqual([
    ['socket', true],
    ['native', false],
    ['core', true],
  ]);
});
