import path from 'node:path';
import type { Graph, Logger } from '@calmjs/core';
import { isFolder, isInside } from '@calmjs/core/internal/files';
import { nodeModulesAbove } from '@calmjs/core/internal/resolve';
import { linkFolder } from '../state.js';
import { installIfNeeded, planInstall } from './workspace.js';

export interface ArtifactInstallOptions {
  /** An empty folder, away from the project. */
  readonly into: string;
  readonly noInstall: boolean;
}

/** Installs for the one-file toolchains, by a site's rules, and gives the folder to build in. */
export async function installForArtifacts(
  named: Graph,
  root: string,
  log: Logger,
  { into, noInstall }: ArtifactInstallOptions,
): Promise<string> {
  // The package.json in the project has the tools of its configuration files.
  const graph = { ...named, projectRoot: root };
  const scratch = path.join(into, 'calmjs-npm');
  const job = await planInstall(graph, root, log, { noInstall, scratch });
  const npmDir = await installIfNeeded(graph, job);
  const bower = path.join(root, 'bower_components');
  if (isInside(scratch, npmDir) && isFolder(bower))
    linkFolder(path.join(npmDir, 'bower_components'), bower);
  // The copies of those files that a wheel's build puts there import their plugins.
  const modules = nodeModulesAbove(npmDir).find(isFolder);
  if (modules) linkFolder(path.join(into, 'node_modules'), modules);
  return npmDir;
}
