import path from 'node:path';
import type { Graph, Logger } from '@calmjs/core';
import { isFolder } from '@calmjs/core/internal/files';
import { linkFolder } from '../state.js';
import { installIfNeeded, linkBowerComponents, planInstall } from './workspace.js';

export interface ArtifactInstallOptions {
  /** An empty folder, away from the project. */
  readonly into: string;
  readonly noInstall: boolean;
}

/** Installs for the one-file toolchains, by a site's rules, and gives the folder to build in. */
export async function installForArtifacts(
  graph: Graph,
  root: string,
  log: Logger,
  { into, noInstall }: ArtifactInstallOptions,
): Promise<string> {
  // The package.json in the project has the tools of its configuration files.
  const job = await planInstall({ ...graph, projectRoot: root }, root, log, {
    noInstall,
    readOnlyLock: true,
    isStaged: process.env.CALMJS_STAGED === '1',
  });
  const { npmDir, summary } = await installIfNeeded({ ...job, folder: into });
  if (summary) log.info(`installed ${summary}`);
  linkBowerComponents(root, npmDir);
  const modules = path.join(npmDir, 'node_modules');
  // The copies of those files that a wheel's build puts there import their plugins.
  if (npmDir !== into && isFolder(modules)) linkFolder(path.join(into, 'node_modules'), modules);
  return npmDir;
}
