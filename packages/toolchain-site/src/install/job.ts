import type { Logger } from '@calmjs/core';
import { manifestIn } from '@calmjs/core/internal/managers';
import type { NpmDependencies } from './dependencies.js';
import { manifestText } from './edit-manifest.js';
import { type ManifestPlan, planManifest } from './managed-lines.js';

export interface InstallOptions {
  /** Fail rather than change package.json or the lock file. */
  readonly locked?: boolean | undefined;
  /** The packages to renew in the lock file. An empty list stands for all. */
  readonly upgrade?: readonly string[] | undefined;
  readonly noInstall?: boolean | undefined;
  /** A package.json has just been edited, so the lock file has to follow. */
  readonly isEdited?: boolean | undefined;
  /** Remove no managed line, since a Python package may be gone only while pip upgrades it. */
  readonly onlyAdds?: boolean | undefined;
  /** The project is being watched. Undoing an edit after a failure would start the next attempt. */
  readonly isWatched?: boolean | undefined;
  /** Called before a package manager runs, with words such as `npm packages with yarn`. */
  readonly onInstallStart?: ((what: string) => void) | undefined;
  /** Gets the line that says what was installed. */
  readonly onInstall?: ((summary: string) => void) | undefined;
}

export interface InstallJob extends InstallOptions {
  /** The folder of the Python project. */
  readonly root: string;
  readonly dependencies: NpmDependencies;
  readonly log: Logger;
}

export function planFor({ dependencies, onlyAdds }: InstallJob): ManifestPlan {
  const { project, managed } = dependencies;
  return planManifest(manifestText(manifestIn(project.folder)), managed, onlyAdds);
}
