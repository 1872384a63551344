import path from 'node:path';
import type { JsonObject } from '../files/json.js';
import { foldersUpFrom, isFile, isInside, realPath } from '../files/paths.js';
import { PACKAGE_SECTIONS } from '../manifest/sections.js';
import type { NpmProject } from './manager.js';
import { dependenciesIn, manifestIn, readManifest } from './package-json.js';

/** A line of a package.json. */
export interface Request {
  /** The folder of the package that asks. */
  readonly from: string;
  readonly name: string;
  readonly spec: string;
}

export interface InstalledPackage {
  /** With links followed. */
  readonly folder: string;
  readonly manifest: JsonObject;
  /** All the lines that lead to it. */
  readonly requests: readonly Request[];
}

/** The folder in which Node.js finds a package from `from`, if the project's install has it. */
export function installedFolder(
  { installFolder }: NpmProject,
  from: string,
  name: string,
): string | undefined {
  const place = foldersUpFrom(from)
    .filter((folder) => !isInside(folder, path.dirname(installFolder)))
    .map((folder) => path.join(folder, 'node_modules', name))
    .find((folder) => isFile(manifestIn(folder)));
  return place && realPath(place);
}

const requestsOf = (from: string, manifest: JsonObject, sections: string[]): Request[] =>
  dependenciesIn(manifest, sections).map(([name, spec]) => ({ from, name, spec }));

const OF_DEPENDENCIES = PACKAGE_SECTIONS.filter((section) => section !== 'devDependencies');

/** Follows the project's dependencies as Node.js does, which works for every manager's layout. */
export function listInstalled(project: NpmProject): InstalledPackage[] {
  const found = new Map<string, InstalledPackage & { requests: Request[] }>();
  const pending = project.folders.flatMap((folder) =>
    requestsOf(folder, readManifest(folder), PACKAGE_SECTIONS),
  );
  for (const request of pending) {
    const folder = installedFolder(project, request.from, request.name);
    if (!folder || project.folders.includes(folder)) continue;
    const known = found.get(folder);
    if (known) {
      known.requests.push(request);
      continue;
    }
    const manifest = readManifest(folder);
    found.set(folder, { folder, manifest, requests: [request] });
    pending.push(...requestsOf(folder, manifest, OF_DEPENDENCIES));
  }
  return [...found.values()];
}
