// The packages that the project's own package manager has installed, and the links to them.
import { unlinkSync } from 'node:fs';
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { isFile, isFolder, isInside, realPath } from '@calmjs/core/internal/files';
import { nodeModulesAbove } from '@calmjs/core/internal/resolve';
import { linkFolder, linkTarget, STATE_FOLDER } from '../../state.js';
import { entriesIn, manifestIn, readManifest } from '../declared/manifests.js';
import { copiesIn, packagesIn } from '../editor-copies.js';
import type { InstallJob } from '../install-job.js';

export interface ProvidedPackage {
  readonly folder: string;
  readonly manifest: JsonObject;
  /** The project asks for it by name, or it is a member of its workspace. */
  readonly isChosen: boolean;
  /** The project's sources can import it. pnpm hides the others. */
  readonly isVisible: boolean;
}

export type Provided = ReadonlyMap<string, ProvidedPackage>;

export function listProvided({ root, dependencies }: InstallJob): Provided {
  const { ownInstalls, managed, packageFolders, sourceFolders } = dependencies;
  const starts = [...packageFolders, ...sourceFolders.toReversed()].filter((folder) =>
    managed.includes(folder),
  );
  const isOwn = (folder: string): boolean =>
    ownInstalls.some((own) => isInside(own.folder, folder));
  const [copies, provided] = [copiesIn(root), new Map<string, ProvidedPackage>()];
  const chosen = new Set(
    starts.flatMap((folder) => entriesIn(readManifest(folder)).map(([name]) => name)),
  );

  function add(name: string, place: string, isVisible: boolean): void {
    const folder = realPath(place);
    const isForEditors =
      linkTarget(place)?.includes(`${path.sep}${STATE_FOLDER}${path.sep}`) ||
      (place === path.join(root, 'node_modules', name) && copies.includes(name));
    // A workspace links every member, and the project's own sources are no npm package.
    const isSource = [root, ...sourceFolders].some((source) => isInside(folder, source));
    if (
      provided.has(name) ||
      isForEditors ||
      (isSource && !chosen.has(name)) ||
      !isFile(manifestIn(folder))
    )
      return;
    const isChosen = chosen.has(name) || managed.includes(folder);
    provided.set(name, { folder, manifest: readManifest(folder), isChosen, isVisible });
  }
  // What a package.json asks for comes from its own place, whatever is nearer to another.
  for (const start of starts) {
    for (const [name] of entriesIn(readManifest(start)))
      for (const modules of nodeModulesAbove(start).filter(isOwn))
        add(name, path.join(modules, name), true);
  }
  for (const modules of starts.flatMap(nodeModulesAbove).filter(isOwn))
    for (const name of packagesIn(modules)) add(name, path.join(modules, name), true);
  for (const member of managed) {
    const { name } = readManifest(member);
    if (typeof name === 'string' && /^(@[\w-][\w.-]*\/)?[\w-][\w.-]*$/.test(name))
      add(name, member, false);
  }
  for (const { folder } of ownInstalls) {
    const hidden = path.join(folder, 'node_modules/.pnpm/node_modules');
    for (const name of packagesIn(hidden)) add(name, path.join(hidden, name), false);
  }
  return provided;
}

/** npm would follow them into the project's own install. */
export function unlinkProvided(folder: string): void {
  const modules = path.join(folder, 'node_modules');
  for (const place of packagesIn(modules).map((name) => path.join(modules, name))) {
    const target = linkTarget(place);
    if (target && !isInside(modules, target)) unlinkSync(place);
  }
}

/** Makes one node_modules of both installs. `shared` take the place of what is there. */
export function linkProvided(
  folder: string,
  provided: Provided,
  shared: ReadonlySet<string>,
): void {
  for (const [name, item] of provided) {
    const link = path.join(folder, 'node_modules', name);
    const isFree = !isFolder(link) || !!linkTarget(link);
    if (shared.has(name) || (item.isVisible && isFree)) linkFolder(link, item.folder);
  }
}
