import path from 'node:path';
import type { Graph } from '@calmjs/core';
import { isFile, isInside, toPosix } from '@calmjs/core/internal/files';
import { ownFolder } from '@calmjs/core/internal/graph';
import { filesUnder } from '@calmjs/core/internal/registry';
import { projectFolders } from '../site/test-files.js';
import { editorConfigFile } from '../site/tsconfig.js';

export const TYPED_FILE = /\.([cm]?ts|tsx|vue|svelte)$/;

/** The sources in the project's own front-end folders. */
export const projectFiles = (graph: Graph): string[] =>
  projectFolders(graph).flatMap((folder) => filesUnder(folder).map(({ file }) => file));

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
  const [own, folders] = [ownFolder(graph, root), projectFolders(graph)];
  const isCovered = (folder: string): boolean =>
    ['tsconfig.json', 'jsconfig.json'].some((name) => isFile(path.join(folder, name))) ||
    (folder !== root && isInside(root, folder) && isCovered(path.dirname(folder)));
  if (!graph.projectRoot || folders.some(isCovered)) return undefined;
  if (!projectFiles(graph).some((file) => TYPED_FILE.test(file))) return undefined;
  return path.join(folders.every((folder) => folder === own) ? own : root, 'tsconfig.json');
}
