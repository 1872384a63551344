import path from 'node:path';
import type { Graph } from '@calmjs/core';
import { isFile, isInside, toPosix } from '@calmjs/core/internal/files';
import { ownFolder } from '@calmjs/core/internal/graph';
import { filesUnder } from '@calmjs/core/internal/registry';
import { projectFolders, scriptsElsewhere, sourceFolders } from '../site/project-folders.js';
import { editorConfigFile } from '../site/tsconfig.js';

export const TYPED_ENDINGS = ['ts', 'cts', 'mts', 'tsx', 'vue', 'svelte'];
export const TYPED_FILE = new RegExp(`\\.(${TYPED_ENDINGS.join('|')})$`);

/** The project's own sources. */
export const projectFiles = (graph: Graph, root: string): string[] => [
  ...scriptsElsewhere(graph),
  ...sourceFolders(graph, root).flatMap((folder) => filesUnder(folder).map(({ file }) => file)),
];

/** The declarations of the Python modules that scripts import types from. */
export const pythonTypesFile = (root: string): string =>
  path.join(path.dirname(editorConfigFile(root)), 'python.d.ts');

/** The application's URL names, as the last `check --types` has found them. */
export const urlTypesFile = (root: string): string =>
  path.join(path.dirname(editorConfigFile(root)), 'urls.d.ts');

/** A path as a tsconfig.json in `folder` writes it. */
export function wayFrom(folder: string, target: string): string {
  const way = toPosix(path.relative(folder, target));
  return path.isAbsolute(way) || way.startsWith('../') ? way : `./${way}`;
}

/** The project's own tsconfig.json, which leaves everything to the one that calmjs keeps up to date. */
export const tsconfigIn = (folder: string, root: string): string =>
  `${JSON.stringify({ extends: wayFrom(folder, editorConfigFile(root)), compilerOptions: { strict: true } }, null, 2)}\n`;

/** Where an editor would look for a tsconfig.json, if the project has typed files and lacks one. */
export function missingTsconfig(graph: Graph, root: string): string | undefined {
  const own = ownFolder(graph, root);
  const folders = [...projectFolders(graph), ...scriptsElsewhere(graph).map(path.dirname)];
  const isCovered = (folder: string): boolean =>
    ['tsconfig.json', 'jsconfig.json'].some((name) => isFile(path.join(folder, name))) ||
    (folder !== root && isInside(root, folder) && isCovered(path.dirname(folder)));
  if (!graph.projectRoot || folders.some(isCovered)) return undefined;
  if (!projectFiles(graph, root).some((file) => TYPED_FILE.test(file))) return undefined;
  return path.join(folders.every((folder) => folder === own) ? own : root, 'tsconfig.json');
}
