// A manager that fails or is killed may leave half packages, which the next one takes for whole ones.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { NpmProject } from './manager.js';

/** While this folder exists, the node_modules around it is not to be trusted. */
export const failureMark = ({ installFolder }: NpmProject): string =>
  path.join(installFolder, 'node_modules', '.calmjs-unfinished');

export function markAsFailed(project: NpmProject): void {
  mkdirSync(failureMark(project), { recursive: true });
}
