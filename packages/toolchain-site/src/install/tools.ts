import path from 'node:path';
import type { Logger } from '@calmjs/core';
import { removePath, stateFolder } from '../state.js';
import { installAside, isInstalledAside } from './npm/install-aside.js';
import { exclusively, type Workspace, type WorkspaceOptions } from './workspace.js';

/**
 * Installs programs that check a site and take no part in building it, and gives their folder. They
 * stay out of the lock file and out of a build's reach, and find their peers among the site's packages.
 */
export async function installTools(
  { root, dependencies }: Workspace,
  versions: Readonly<Record<string, string>>,
  log: Logger,
  { onInstall, onInstallStart }: WorkspaceOptions,
): Promise<string> {
  const cwd = path.join(stateFolder(root), 'tools');
  const what = Object.keys(versions).join(', ');
  await exclusively(root, log, async () => {
    if (!what) return removePath(cwd);
    if (isInstalledAside(cwd, versions)) return;
    onInstallStart?.(what);
    await installAside(cwd, versions, what, { dependencies, log });
    onInstall?.(what);
  });
  return cwd;
}
