// What the Python packages ask for, and only the project can decide.
import { CalmjsError, type Graph } from '@calmjs/core';
import { statOf } from '@calmjs/core/internal/files';
import { manifestIn } from '@calmjs/core/internal/managers';
import {
  isOwnManifest,
  localPath,
  rangeFrom,
  refuseUnlistedSources,
  siteConflicts,
} from '@calmjs/core/internal/manifest';
import type { InstallJob } from './job.js';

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
