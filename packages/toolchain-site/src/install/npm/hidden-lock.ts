// npm notes what it has installed in node_modules/.package-lock.json, and believes that note.
import { renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { isFile } from '@calmjs/core/internal/files';
import { installedVersion } from '@calmjs/core/internal/resolve';
import { readNote } from '../../state.js';
import { lockEntries } from './lock-file.js';

const hiddenLockIn = (folder: string): string =>
  path.join(folder, 'node_modules/.package-lock.json');

/** npm also writes the note when it only plans, and would then skip the install that it planned. */
export async function onPaper<T>(folder: string, plan: () => Promise<T>): Promise<T> {
  const [file, aside] = [hiddenLockIn(folder), `${hiddenLockIn(folder)}.aside`];
  const exists = isFile(file);
  if (exists) renameSync(file, aside);
  try {
    return await plan();
  } finally {
    if (exists) renameSync(aside, file);
    else rmSync(file, { force: true });
  }
}

const plain = (version: unknown): string => String(version).replace(/^v|\+.*/g, '');

/** It is not after somebody's `npm install --package-lock-only`. npm notices a missing folder itself. */
export const isHiddenLockTrue = (folder: string): boolean =>
  lockEntries(readNote(hiddenLockIn(folder))).every(([key, { version }]) => {
    const installed = installedVersion(path.join(folder, key));
    return !version || !installed || plain(installed) === plain(version);
  });
