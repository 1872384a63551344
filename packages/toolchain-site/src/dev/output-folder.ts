// Under `dev` the application serves the files, from a folder in the output, so that they have the page's origin.
import fs from 'node:fs';
import path from 'node:path';
import { listFolder } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';

const DEV_FOLDER = /^dev-[0-9a-f]{24}$/;
const DAY_SECONDS = 86_400;

export const devFolderName = (token: string): string => `dev-${token}`;

export const removeFolder = (folder: string): void =>
  fs.rmSync(folder, { recursive: true, force: true });

/** Those of servers that were killed. */
export function removeOldFolders(outDir: string): void {
  for (const { name } of listFolder(outDir))
    if (DEV_FOLDER.test(name)) removeFolder(path.join(outDir, name));
}

/**
 * A reader never sees half of it. Django's server lets a browser guess how long a file stays fresh
 * from its age, and compares whole seconds: so its time lies ahead, and grows with every write.
 */
export function writeServed(file: string, content: string | NodeJS.ArrayBufferView): void {
  const before = (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) / 1000;
  const time = Math.ceil(Math.max(Date.now() / 1000 + DAY_SECONDS, before + 1));
  const draft = path.join(path.dirname(file), '.draft');
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(draft, content);
  fs.utimesSync(draft, time, time);
  fs.renameSync(draft, file);
}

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
