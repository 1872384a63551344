// What stops an install, because only the project can decide it.
import { CalmjsError, type Graph } from '@calmjs/core';
import { isFile, statOf } from '@calmjs/core/internal/files';
import { manifestIn } from '@calmjs/core/internal/managers';
import {
  isOwnManifest,
  localPath,
  rangeFrom,
  refuseUnlistedSources,
  siteConflicts,
} from '@calmjs/core/internal/manifest';
import { type InstallJob, planFor } from './job.js';

type Target = Pick<InstallJob, 'root' | 'dependencies'>;

/** A page has one copy of an npm package, so it would be broken for one of those who ask. */
export function refuseConflicts(graph: Graph, { root, dependencies }: Target): void {
  const { managed } = dependencies;
  const open = [...siteConflicts(graph, root)].filter(([name]) => managed.has(name));
  if (open.length === 0) return;
  const specs = open.map(([name]) => `"${name}@${managed.get(name)?.range}"`);
  throw new CalmjsError(open.map(([, message]) => message).join('\n'), {
    hint: `Use Python packages that agree, or choose the version yourself, as in: calmjs add ${specs.join(' ')}`,
  });
}

export function refuseDoubtfulSources(graph: Graph, { root, dependencies }: Target): void {
  const { project, flattened } = dependencies;
  for (const { name, value, file } of flattened) {
    const place = localPath(String(value), root);
    if (place && !statOf(place))
      throw new CalmjsError(`${file}: ${name} is ${value}, but there is nothing at ${place}`);
  }
  const foreign = flattened
    .filter((line) => !isOwnManifest(graph, root, line))
    .map((line) => ({ ...line, value: rangeFrom(project.folder, root, String(line.value)) }));
  refuseUnlistedSources(foreign, project.folder, manifestIn(project.folder));
}

const LINES_SHOWN = 8;

export function refuseChange(file: string, details: readonly string[]): never {
  const problem = isFile(file) ? 'would have to change' : 'does not exist';
  const lines = details.slice(0, LINES_SHOWN).map((line) => `\n  ${line}`);
  throw new CalmjsError(`${file} ${problem}${lines.length > 0 ? ':' : ''}${lines.join('')}`, {
    hint: 'Run calmjs build without --locked, and commit package.json and the lock file.',
  });
}

/** What `--locked` can tell without the package manager. */
export function refuseUnlocked(job: InstallJob): void {
  const { folder, lockFile } = job.dependencies.project;
  const { changes } = planFor(job);
  if (changes.length > 0) refuseChange(manifestIn(folder), changes);
  if (!isFile(lockFile)) refuseChange(lockFile, []);
}
