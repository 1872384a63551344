import path from 'node:path';
import { CalmjsError, type Graph } from '@calmjs/core';
import { isFile, isFolder, realPath } from '@calmjs/core/internal/files';
import { ownFolder } from '@calmjs/core/internal/graph';
import { filesUnder } from '@calmjs/core/internal/registry';
import { sourceFolders } from './project-folders.js';

export const TEST_FILE = /\.(test|spec)\.[cm]?[jt]sx?$/;

const testsUnder = (folder: string): string[] =>
  filesUnder(realPath(folder)).flatMap(({ file }) => (TEST_FILE.test(file) ? file : []));

function testsAt(place: string): string[] {
  if (isFolder(place)) return testsUnder(place);
  if (isFile(place)) return [realPath(place)];
  throw new CalmjsError(`there is no test file or folder ${place}`, {
    hint: 'To test an installed package, name a toolchain, as in calmjs test webpack PACKAGE.',
  });
}

/** The tests in the files and folders that are named, or else all the project's. */
export function findTests(graph: Graph, root: string, named: readonly string[]): string[] {
  const places = named.length > 0 ? named : sourceFolders(graph, root).filter(isFolder);
  const tests = [...new Set(places.flatMap(testsAt))];
  if (tests.length > 0) return tests;
  const searched = places.length > 0 ? places : [ownFolder(graph, root)];
  throw new CalmjsError(`found no tests in ${searched.join(', ')}`, {
    hint: `A test file is named like ${path.join(searched[0] ?? '', 'cart.test.ts')} or cart.spec.js. To run one from elsewhere, name it.`,
  });
}
