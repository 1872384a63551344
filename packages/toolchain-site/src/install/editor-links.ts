import { lstatSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import type { Logger } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { isFolder, isInside } from '@calmjs/core/internal/files';
import { hasPythonPrefix } from '@calmjs/core/internal/resolve';
import { linkFolder, linkTarget, stateFolder, writeIfChanged } from '../state.js';
import { copyForEditors, packagesIn } from './editor-copies.js';
import { installStamp } from './install-record.js';

/** The named folders as the last run linked them. */
export function linkedFolders(root: string): Map<string, string> {
  const names = path.join(stateFolder(root), 'names');
  return new Map(
    packagesIn(names).flatMap((name): [string, string][] => {
      const target = linkTarget(path.join(names, name));
      return target && isFolder(target) ? [[name, target]] : [];
    }),
  );
}

function updateLinks(root: string, npmDir: string, folders: ReadonlyMap<string, string>): void {
  const state = stateFolder(root);
  const [shown, names] = [path.join(root, 'node_modules'), path.join(state, 'names')];
  const links = new Map<string, string>();
  for (const [name, folder] of folders) {
    // Through the state folder, which is how a link is known to be ours.
    linkFolder(path.join(names, name), folder);
    // npm, run in the project, would empty the node_modules of a folder that it finds linked there.
    if (!isFolder(path.join(folder, 'node_modules'))) links.set(name, path.join(names, name));
  }

  const isOurs = (link: string): boolean => isInside(state, linkTarget(link) ?? root);
  for (const name of packagesIn(shown)) {
    // A build that uses `@static/` or `@py/` keeps those up to date.
    if (links.has(name) || hasPythonPrefix(name)) continue;
    if (isOurs(path.join(shown, name))) unlinkSync(path.join(shown, name));
  }
  const stamp = npmDir === state ? installStamp(state) : undefined;
  if ((stamp || links.size > 0) && !isFolder(shown))
    writeIfChanged(path.join(shown, '.gitignore'), '*\n');
  copyForEditors(root, stamp);
  for (const [name, target] of links) {
    const link = path.join(shown, name);
    if (isOurs(link) || !lstatSync(link, { throwIfNoEntry: false })) linkFolder(link, target);
  }
}

/**
 * Editors and configuration files look in the project's node_modules. It gets a copy of each
 * npm package and a link to each named folder, wherever the name is free.
 */
export function linkForEditors(
  root: string,
  npmDir: string,
  folders: ReadonlyMap<string, string>,
  log: Logger,
): void {
  try {
    updateLinks(root, npmDir, folders);
  } catch (error) {
    log.warn(
      `editors may not find the packages, as node_modules cannot be linked: ${errorMessage(error)}`,
    );
  }
}
