import path from 'node:path';
import { realPath } from '../files/paths.js';
import type { Distribution } from '../python/distribution.js';
import { sourceTreeOf } from './source-tree.js';

export const ARTIFACT_FOLDER = 'calmjs_artifacts';

/** The folder that holds an artifact and the files that are built with it. */
export interface Destination {
  /** A folder in the metadata is calmjs's alone. The other two kinds have the package's files too. */
  readonly kind: 'metadata' | 'installed package' | 'source tree';
  readonly folder: string;
  /** No link may carry a write out of this folder, which is a real path. */
  readonly boundary: string;
}

export function destinationOf(distribution: Distribution, into: string | undefined): Destination {
  const { metadataPath } = distribution;
  if (into === undefined) {
    const boundary = path.join(realPath(metadataPath), ARTIFACT_FOLDER);
    return { kind: 'metadata', folder: path.join(metadataPath, ARTIFACT_FOLDER), boundary };
  }
  const tree = sourceTreeOf(distribution);
  const inProject = tree.folderOf(into);
  if (inProject && tree.root)
    return { kind: 'source tree', folder: inProject, boundary: realPath(tree.root) };

  const location = realPath(distribution.location);
  const [top = ''] = into.split('/');
  // setuptools leaves an .egg-info with no version in the project, beside the packages.
  const isInProject = /^[^-]+\.egg-info$/.test(path.basename(metadataPath));
  return {
    kind: isInProject ? 'source tree' : 'installed package',
    folder: path.join(location, into),
    boundary: realPath(path.join(location, top)),
  };
}
