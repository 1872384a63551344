// The files on which a project's npm packages depend, present or not.
import { homedir } from 'node:os';
import path from 'node:path';
import { foldersUpFrom, isFolder, realPath } from '@calmjs/core/internal/files';
import {
  dependenciesIn,
  installedFolder,
  lockFilesIn,
  manifestIn,
  type NpmProject,
  PNPM_WORKSPACE_FILE,
  readManifest,
} from '@calmjs/core/internal/managers';
import { localPath, PACKAGE_SECTIONS } from '@calmjs/core/internal/manifest';
import { filesUnder } from '@calmjs/core/internal/registry';
import type { NpmDependencies } from './dependencies.js';

export const LEGACY_LOCK_FILE = 'calmjs-lock.json';

export const recordFile = ({ installFolder }: NpmProject): string =>
  path.join(installFolder, 'node_modules', '.calmjs-installed');

export const filesAt = (place: string): string[] =>
  isFolder(place) ? filesUnder(place).map(({ file }) => file) : [place];

/** pnpm can keep one in each member of a workspace. */
export const lockFilesOf = ({ folders, manager }: NpmProject): string[] =>
  folders.flatMap((folder) => lockFilesIn(folder, [manager]));

export const stateFiles = ({ installFolder, manager }: NpmProject): string[] =>
  manager.stateFiles.map((name) => path.join(installFolder, 'node_modules', name));

/** What the manager reads, but for its lock file. */
export const settingFiles = (project: NpmProject): string[] =>
  [
    ...project.folders.map(manifestIn),
    ...project.manager.settingFiles(project),
    // Those of patch-package.
    ...project.folders.map((folder) => path.join(folder, 'patches')).filter(isFolder),
  ].flatMap(filesAt);

export const npmrcFiles = ({ packageFolders }: NpmDependencies): string[] =>
  packageFolders.map((folder) => path.join(folder, '.npmrc'));

/** The folders and tarballs that the project's package.json files name as packages. */
export function localPackages({ folders }: NpmProject) {
  return folders.flatMap((from) =>
    dependenciesIn(readManifest(from), [...PACKAGE_SECTIONS, 'overrides', 'resolutions']).flatMap(
      ([name, range]) => {
        const place = localPath(range, from);
        return place ? [{ from, name, place }] : [];
      },
    ),
  );
}

/** An edit to one of these calls for another install. A link shows the edit without one. */
export const localFiles = (project: NpmProject): string[] =>
  localPackages(project).flatMap(({ from, name, place }) =>
    installedFolder(project, from, name) === realPath(place) ? manifestIn(place) : filesAt(place),
  );

export interface InstallInputs {
  readonly lockFiles: readonly string[];
  /** A change to one of these may call for another install. */
  readonly settings: readonly string[];
  /** A change to one of these means that other code is, or has to be, installed. */
  readonly installed: readonly string[];
}

const distinct = (files: readonly string[]): string[] => [...new Set(files)];

export function installInputs(site: {
  root: string;
  dependencies: NpmDependencies;
}): InstallInputs {
  const { root, dependencies } = site;
  const { project, packageFolders, manifests } = dependencies;
  // Any of these could become the root of a workspace.
  const above = packageFolders.flatMap(foldersUpFrom);
  return {
    lockFiles: distinct([
      path.join(root, LEGACY_LOCK_FILE),
      ...[...packageFolders, project.installFolder].flatMap((folder) => lockFilesIn(folder)),
    ]),
    settings: distinct([
      ...manifests.map(({ file }) => file),
      ...above.flatMap((folder) => [manifestIn(folder), path.join(folder, PNPM_WORKSPACE_FILE)]),
      ...npmrcFiles(dependencies),
      path.join(homedir(), '.npmrc'),
      ...settingFiles(project),
    ]),
    installed: distinct([recordFile(project), ...stateFiles(project), ...localFiles(project)]),
  };
}
