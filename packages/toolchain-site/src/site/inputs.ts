// What a site is resolved from, beyond the modules that Rspack follows by itself.
import path from 'node:path';
import { listFolder } from '@calmjs/core/internal/files';
import { distributionsOf, ownFolder } from '@calmjs/core/internal/graph';
import { type Snapshot, takeSnapshot } from '@calmjs/core/internal/watch';
import { installInputs } from '../install/index.js';
import type { Site } from './site.js';
import { changedLookups, lookupsOf } from './static-lookups.js';

const METADATA = [
  'package.json',
  'extras_calmjs.json',
  'extras_calmjs_scss.json',
  'calmjs_module_registry.txt',
];

const inMetadata = ({ graph }: Site, names: readonly string[]): string[] =>
  distributionsOf(graph).flatMap(({ metadataPath }) =>
    names.map((name) => path.join(metadataPath, name)),
  );

/** A change to one of these means that other code is installed, though the site may resolve the same. */
export function installationFiles(site: Site): string[] {
  const { lockFiles, installed } = installInputs(site);
  return [...inMetadata(site, ['RECORD', 'entry_points.txt']), ...lockFiles, ...installed];
}

/** A change to these calls for resolving the site again. */
export function lookAtDeclarations(
  site: Site,
  since?: number,
  lookups = lookupsOf(site),
): Snapshot {
  const { graph, root, scripts, styles, settings } = site;
  const folders = [...scripts.exportedFolders, ...styles.exportedFolders, ownFolder(graph, root)];
  const distributions = graph.environment.interpreter.searchPath.flatMap((folder) =>
    listFolder(folder)
      .filter(({ name }) => /\.(dist-info|egg-info|egg-link|pth)$/.test(name))
      .map(({ name }) => [path.join(folder, name), 'installed']),
  );
  const files = [
    path.join(root, 'pyproject.toml'),
    ...folders.map((folder) => `${folder}/`),
    ...graph.frontends.map((item) => path.join(item.path, 'package.json')),
    ...inMetadata(site, METADATA),
    ...installationFiles(site),
    ...installInputs(site).settings,
    ...settings.files,
  ];
  return {
    ...Object.fromEntries(distributions),
    ...takeSnapshot(files, since),
    ...changedLookups(site, lookups, since),
  };
}
