import { homedir } from 'node:os';
import path from 'node:path';
import { localFiles } from './declared/dependencies.js';
import { patchFiles } from './declared/fields.js';
import { manifestIn } from './declared/manifests.js';
import { ownSettingFiles, stateFiles } from './install-record.js';
import { LOCK_FILE } from './npm/lock-file.js';
import { npmrcFiles } from './npm/npm-settings.js';
import { foldersUpFrom, lockFilesIn, PNPM_WORKSPACE_FILE } from './own/own-installs.js';
import type { Workspace } from './workspace.js';

export interface InstallInputs {
  readonly lockFiles: readonly string[];
  /** A change to one of these may call for another install. */
  readonly settings: readonly string[];
  /** A change to one of these means that other code is, or has to be, installed. */
  readonly installed: readonly string[];
}

const distinct = (files: readonly string[]): string[] => [...new Set(files)];

/** The files on which a workspace's npm packages depend, present or not. */
export function installInputs({ root, npmDir, dependencies }: Workspace): InstallInputs {
  const { packageFolders, installRoots, ownInstalls, manifests } = dependencies;
  const withLocks = [...packageFolders, ...installRoots.map(({ folder }) => folder)];
  // Any of these could become the root of a workspace.
  const above = packageFolders.flatMap(foldersUpFrom);
  return {
    lockFiles: distinct([
      path.join(root, LOCK_FILE),
      ...withLocks.flatMap((folder) => lockFilesIn(folder)),
    ]),
    settings: distinct([
      ...manifests.map(({ file }) => file),
      ...above.flatMap((folder) => [manifestIn(folder), path.join(folder, PNPM_WORKSPACE_FILE)]),
      ...npmrcFiles(dependencies),
      path.join(homedir(), '.npmrc'),
      ...ownInstalls.flatMap(ownSettingFiles),
    ]),
    installed: distinct([
      ...['.package-lock.json', '.calmjs-installed'].map((name) =>
        path.join(npmDir, 'node_modules', name),
      ),
      ...ownInstalls.flatMap(stateFiles),
      ...patchFiles(dependencies),
      ...localFiles(dependencies),
    ]),
  };
}
