import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { realPath } from '@calmjs/core/internal/files';
import { dependencyFolder, installedVersion } from '@calmjs/core/internal/resolve';
import type * as Rsbuild from '@rsbuild/core';
import { RSBUILD_VERSIONS } from '../rsbuild-version.js';
import { stateFolder } from '../state.js';
import { installAside, isInstalledAside } from './aside.js';
import type { InstallJob } from './job.js';

export type Engine = typeof Rsbuild;

const fetchedFolder = (root: string): string => path.join(stateFolder(root), 'engine');

/** The folder of a package, as Node.js would find it from a file. */
function packageFolder(from: string, name: string): string | undefined {
  const found = dependencyFolder(createRequire(from), name);
  return found && realPath(found);
}

/** Rsbuild's folder: beside calmjs, or where `fetchRsbuild` put it. */
export function findRsbuild(root: string): string | undefined {
  const isWhole = isInstalledAside(fetchedFolder(root), RSBUILD_VERSIONS);
  return [import.meta.url, ...(isWhole ? [path.join(fetchedFolder(root), 'index.js')] : [])]
    .map((from) => packageFolder(from, '@rsbuild/core'))
    .find((folder) => folder && installedVersion(folder) === RSBUILD_VERSIONS['@rsbuild/core']);
}

/** For an installation without native code. */
export const fetchRsbuild = (job: InstallJob): Promise<void> =>
  installAside(fetchedFolder(job.root), RSBUILD_VERSIONS, 'the build engine, Rsbuild', job);

export async function loadRsbuild(root: string): Promise<{ engine: Engine; folder: string }> {
  const folder = findRsbuild(root);
  if (!folder) {
    throw new CalmjsError('the build engine, Rsbuild, is not installed', {
      hint: "Run calmjs build once without --no-install, or install this platform's wheel of calmjs-bridge.",
    });
  }
  try {
    return { engine: await import(pathToFileURL(path.join(folder, 'dist/index.js')).href), folder };
  } catch (cause) {
    throw new CalmjsError(
      `cannot load the build engine from ${folder}: ${errorMessage(cause).split('\n')[0]}`,
      {
        hint: 'Install calmjs again on this machine: the engine is native code.',
        cause,
      },
    );
  }
}
