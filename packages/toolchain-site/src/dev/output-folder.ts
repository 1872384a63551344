// Under `dev` the application serves the files, from a folder in the output, so that they have the page's origin.
import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '@calmjs/core/internal/base';
import { isFile, listFolder, statOf } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';

const DEV_FOLDER = /^dev-[0-9a-f]{24}$/;
const DAY_SECONDS = 86_400;

export const devFolderName = (token: string): string => `dev-${token}`;

export const removeFolder = (folder: string): void =>
  fs.rmSync(folder, { recursive: true, force: true });

/** Removes the folders of servers that were killed. */
export function removeOldFolders(outDir: string): void {
  for (const { name } of listFolder(outDir))
    if (DEV_FOLDER.test(name)) removeFolder(path.join(outDir, name));
}

/**
 * Writes a file so that a reader never sees half of it. Django's server lets a browser guess from a
 * file's age how long it stays fresh, and compares whole seconds. So the file's time lies ahead, and
 * grows with every write.
 */
export function writeServed(file: string, content: string | NodeJS.ArrayBufferView): void {
  const before = (statOf(file)?.mtimeMs ?? 0) / 1000;
  const time = Math.ceil(Math.max(Date.now() / 1000 + DAY_SECONDS, before + 1));
  const draft = path.join(path.dirname(file), '.draft');
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(draft, content);
    fs.utimesSync(draft, time, time);
    fs.renameSync(draft, file);
  } catch (error) {
    // Someone is removing the folder. Its mark goes too, and then everything is written again.
    if (errorCode(error) !== 'ENOENT') throw error;
  }
}

/**
 * Rspack writes only what an edit changes, which also brings a removed folder back. So this file
 * tells whether the rest is still there. It is written only when Rspack starts.
 */
const markIn = (folder: string): string => path.join(folder, ASSET_FOLDER, '.mark');

export const markFolder = (folder: string): void => writeServed(markIn(folder), '');

export const isFolderIntact = (folder: string): boolean => isFile(markIn(folder));

export const servedFileSystem = {
  ...fs,
  writeFile(file: string, content: Buffer, ...rest: unknown[]) {
    const done = rest.at(-1) as (error?: unknown) => void;
    try {
      // An asset's name has the fragment that it was asked for with.
      writeServed(file.replace(/#[^\\/]*$/, ''), content);
    } catch (error) {
      return done(error);
    }
    done();
  },
} as unknown as Rspack.OutputFileSystem;
