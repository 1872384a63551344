import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { realPath } from '@calmjs/core/internal/files';
import { dependencyFolder, installedVersion } from '@calmjs/core/internal/resolve';
import type * as Rsbuild from '@rsbuild/core';
import { RSBUILD_VERSIONS } from '../rsbuild-version.js';
import { createStateFolder, readNote, stateFolder, writeIfChanged } from '../state.js';
import type { InstallJob } from './install-job.js';
import { readNpmSettings } from './npm/npm-settings.js';
import { runNpm } from './npm/run-npm.js';

export type Engine = typeof Rsbuild;

const fetchedFolder = (root: string): string => path.join(stateFolder(root), 'engine');

/** The folder of a package, as Node.js would find it from a file. */
export function packageFolder(from: string, name: string): string | undefined {
  const found = dependencyFolder(createRequire(from), name);
  return found && realPath(found);
}

/** Rsbuild's folder: beside calmjs, or where `fetchRsbuild` put it. */
export function findRsbuild(root: string): string | undefined {
  const isWhole =
    readNote(path.join(fetchedFolder(root), 'installed.json'))?.platform ===
    process.platform + process.arch;
  return [import.meta.url, ...(isWhole ? [path.join(fetchedFolder(root), 'index.js')] : [])]
    .map((from) => packageFolder(from, '@rsbuild/core'))
    .find((folder) => folder && installedVersion(folder) === RSBUILD_VERSIONS['@rsbuild/core']);
}

/** For an installation without native code. The engine stays out of the project's lock file. */
export async function fetchRsbuild({ root, dependencies, log }: InstallJob): Promise<void> {
  createStateFolder(root);
  const cwd = fetchedFolder(root);
  writeIfChanged(
    path.join(cwd, 'package.json'),
    JSON.stringify({ private: true, dependencies: RSBUILD_VERSIONS }),
  );
  await runNpm(['install', '--ignore-scripts'], {
    cwd,
    settings: await readNpmSettings(dependencies),
    log,
    what: 'the build engine, Rsbuild',
  });
  writeIfChanged(
    path.join(cwd, 'installed.json'),
    JSON.stringify({ platform: process.platform + process.arch }),
  );
}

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
