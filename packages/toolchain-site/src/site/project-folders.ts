// Where the project's own scripts are.
import path from 'node:path';
import type { Graph } from '@calmjs/core';
import { isInside } from '@calmjs/core/internal/files';
import { isScript } from '@calmjs/core/internal/resolve';

/** The project's own front-end folders: frontend/, its apps', and the one that a library publishes. */
export const projectFolders = ({ frontends, name }: Graph): string[] =>
  frontends.filter(({ owner }) => owner === name).map((item) => item.path);

/** The scripts of `[tool.calmjs.entries]` that are in no front-end folder. */
export const scriptsElsewhere = (graph: Graph): string[] =>
  [...(graph.settings?.entries.values() ?? [])].filter(
    (file) => isScript(file) && !projectFolders(graph).some((folder) => isInside(folder, file)),
  );

/** The folders that those are in, but not the project's own, which may hold anything. */
export const foldersElsewhere = (graph: Graph, root: string): string[] =>
  [...new Set(scriptsElsewhere(graph).map((file) => path.dirname(file)))].filter(
    (folder) => !isInside(folder, root),
  );

export const sourceFolders = (graph: Graph, root: string): string[] => [
  ...projectFolders(graph),
  ...foldersElsewhere(graph, root),
];
