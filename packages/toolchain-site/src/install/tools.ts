import { rmSync } from 'node:fs';
import path from 'node:path';
import type { Logger } from '@calmjs/core';
import { digest, readNote, stateFolder, writeIfChanged } from '../state.js';
import { readNpmSettings } from './npm/npm-settings.js';
import { runNpm } from './npm/run-npm.js';
import { exclusively, type Workspace, type WorkspaceOptions } from './workspace.js';

/**
 * Installs programs that check a site and take no part in building it, and gives their folder. They
 * stay out of the lock file and out of a build's reach, and find their peers among the site's packages.
 */
export async function installTools(
  { root, dependencies }: Workspace,
  versions: Readonly<Record<string, string>>,
  log: Logger,
  { onInstall, onInstallStart }: WorkspaceOptions,
): Promise<string> {
  const cwd = path.join(stateFolder(root), 'tools');
  const record = path.join(cwd, 'installed.json');
  const what = Object.keys(versions).join(', ');
  await exclusively(root, log, async () => {
    if (readNote(record)?.stamp === digest(versions)) return;
    rmSync(cwd, { recursive: true, force: true });
    if (!what) return;
    onInstallStart?.(what);
    const manifest = { private: true, dependencies: versions };
    writeIfChanged(path.join(cwd, 'package.json'), JSON.stringify(manifest));
    const settings = await readNpmSettings(dependencies);
    await runNpm(['install', '--ignore-scripts', '--legacy-peer-deps'], {
      cwd,
      settings,
      log,
      what,
    });
    writeIfChanged(record, JSON.stringify({ stamp: digest(versions) }));
    onInstall?.(what);
  });
  return cwd;
}
