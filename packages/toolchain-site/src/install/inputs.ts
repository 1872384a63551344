import path from 'node:path';
import { localFiles } from './install.js';
import { LOCK_FILE, NPM_LOCK_FILE } from './lock-file.js';
import { npmrcFiles } from './run-npm.js';
import type { Workspace } from './workspace.js';

export interface InstallInputs {
  readonly lockFiles: readonly string[];
  /** A change to one of these may call for another install. */
  readonly settings: readonly string[];
  /** A change to one of these means that other code is, or has to be, installed. */
  readonly installed: readonly string[];
}

/** The files on which a workspace's npm packages depend, present or not. */
export function installInputs({ root, npmDir, dependencies }: Workspace): InstallInputs {
  return {
    lockFiles: [LOCK_FILE, NPM_LOCK_FILE].map((name) => path.join(root, name)),
    settings: npmrcFiles(root),
    installed: [path.join(npmDir, 'node_modules/.package-lock.json'), ...localFiles(dependencies)],
  };
}
