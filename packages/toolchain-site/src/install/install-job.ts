import type { Logger } from '@calmjs/core';
import type { DependencyOptions, NpmDependencies } from './declared/dependencies.js';

export interface InstallOptions extends DependencyOptions {
  /** Fail rather than change a lock file. */
  readonly locked?: boolean | undefined;
  readonly upgrade?: boolean | undefined;
  readonly noInstall?: boolean | undefined;
  /** Follow a lock file, and write none. */
  readonly readOnlyLock?: boolean | undefined;
  /** Leave the lock file alone if it would only lose packages, as while a branch is being switched. */
  readonly keepsPins?: boolean | undefined;
  /** Called before a package manager runs, with words such as `npm packages with yarn`. */
  readonly onInstallStart?: ((what: string) => void) | undefined;
}

export interface InstallJob extends InstallOptions {
  readonly root: string;
  /** The folder of calmjs's own that gets a node_modules. */
  readonly folder: string;
  readonly dependencies: NpmDependencies;
  readonly log: Logger;
  /** A package.json has just been edited, and its lock file has to follow. */
  readonly isEdited?: boolean | undefined;
}

/**
 * Lists the folders in which calmjs is waiting for a package manager. A project's `postinstall` may
 * run calmjs build, which must neither wait for that install nor start it again.
 */
export const INSTALLING = 'CALMJS_INSTALLING';

export const foldersInInstall = (): string[] => process.env[INSTALLING]?.split('\n') ?? [];
