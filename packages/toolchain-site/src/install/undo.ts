// Puts the project's files back after an install that has failed, or that was not to change them.
import { copyFileSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isFile, readTextIfAny, realPath, replaceFiles } from '@calmjs/core/internal/files';
import { parse as parseLeniently } from 'jsonc-parser';
import { onExit } from 'signal-exit';
import { holds } from '../state.js';

export interface Protection {
  /** An existing folder for the copies. */
  readonly backupIn: string;
  /** These go back as they were, present or not, if the work fails or is interrupted. */
  readonly onFailure?: readonly string[];
  /** These go back after a success too. */
  readonly always?: readonly string[];
  /** The new text of files, written before the work. They go back unless a person has edited them since. */
  readonly edits?: ReadonlyMap<string, string>;
}

/** The innermost first, so that the oldest content is the last to be written. */
const pendingRestores: (() => void)[] = [];

function putBack(file: string, backup: string | undefined): void {
  if (!backup) rmSync(file, { force: true });
  if (!backup || holds(file, { copyOf: backup })) return;
  try {
    // This works on a full disk too.
    renameSync(backup, realPath(file));
  } catch {
    replaceFiles([[file, readFileSync(backup)]]);
  }
}

export async function restoringFiles<T>(
  { backupIn, onFailure = [], always = [], edits = new Map() }: Protection,
  work: () => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(path.join(backupIn, 'undo-'));
  const backups = new Map<string, string>();
  for (const file of new Set([...onFailure, ...always, ...edits.keys()].filter(isFile))) {
    const backup = path.join(folder, String(backups.size));
    copyFileSync(file, backup);
    backups.set(file, backup);
  }
  function restore(files: readonly string[]): void {
    for (const file of new Set(files)) putBack(file, backups.get(file));
    rmSync(folder, { recursive: true, force: true });
  }
  function undo(): void {
    const unedited = [...edits].filter(([file, text]) => holds(file, text)).map(([file]) => file);
    restore([...onFailure, ...always, ...unedited]);
  }
  pendingRestores.unshift(undo);
  // Last, so that the package manager has been stopped.
  const forget = onExit(() => pendingRestores.shift()?.(), { alwaysLast: true });
  try {
    replaceFiles([...edits]);
    const result = await work();
    restore(always);
    return result;
  } catch (error) {
    undo();
    throw error;
  } finally {
    forget();
    pendingRestores.shift();
  }
}

/** A package.json without what a package manager adds or drops by the way. */
function essenceOf(file: string): unknown {
  const { name: _, packageManager: __, ...rest } = parseLeniently(readTextIfAny(file)) ?? {};
  return Object.fromEntries(
    Object.entries(rest).filter(([, value]) => JSON.stringify(value) !== '{}'),
  );
}

/** Undoes a package manager's restyling of these package.json files, but not a person's edit. */
export async function keepingLayout<T>(
  files: readonly string[],
  work: () => Promise<T>,
): Promise<T> {
  const saved = files
    .filter(isFile)
    .map((file) => ({ file, content: readFileSync(file), essence: essenceOf(file) }));
  try {
    return await work();
  } finally {
    for (const { file, content, essence } of saved)
      if (!holds(file, content) && isDeepStrictEqual(essenceOf(file), essence))
        replaceFiles([[file, content]]);
  }
}
