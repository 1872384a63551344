import path from 'node:path';
import type { Logger } from '@calmjs/core';
import { withLock } from '@calmjs/core/internal/files';
import { foldersInInstall, type NpmProject } from '@calmjs/core/internal/managers';
import { createStateFolder } from '../state.js';

const HOUR_MS = 3_600_000;

/** Runs `work` while no other calmjs installs or builds in this project. */
export function exclusively<T>(root: string, log: Logger, work: () => Promise<T>): Promise<T> {
  if (foldersInInstall().includes(root)) return work();
  return withLock(path.join(createStateFolder(root), 'build'), work, {
    patienceMs: HOUR_MS,
    onWait: () => log.info('waiting for another build of this project'),
  });
}

/** Runs `work` while no other member of the project's workspace installs. */
export function exclusivelyInWorkspace<T>(
  { folders, installFolder }: NpmProject,
  log: Logger,
  work: () => Promise<T>,
): Promise<T> {
  if (folders.length === 1) return work();
  return withLock(path.join(installFolder, '.calmjs-install'), work, {
    patienceMs: HOUR_MS,
    onWait: () => log.info('waiting for another install in this workspace'),
  });
}
