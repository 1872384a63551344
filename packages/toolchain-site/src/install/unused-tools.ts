import type { Logger } from '@calmjs/core';
import { adviseOnBuildTools } from './build-tools.js';
import type { NpmDependencies } from './dependencies.js';
import { userLines } from './managed-lines.js';

/** Names the tools of an earlier set-up that the project's package.json still lists. */
export function reportUnusedTools({ manifests }: NpmDependencies, log: Logger): void {
  for (const { file, content } of manifests.filter(({ isOwn }) => isOwn)) {
    const names = [...userLines(content).keys()];
    for (const advice of adviseOnBuildTools(file, names)) log.warn(advice);
  }
}
