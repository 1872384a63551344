// What keeps an install from doing harm, above all one that fails or is killed.
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isFile, replaceFiles } from '@calmjs/core/internal/files';
import { KilledError } from '@calmjs/core/internal/manifest';
import { onExit } from 'signal-exit';
import { holds, writeIfChanged } from '../state.js';
import { readManifest } from './declared/manifests.js';

/** The innermost first, so that the oldest content is the last to be written. */
const pendingRestores: (() => void)[] = [];

/**
 * Puts the files back as they were, present or not, if `work` fails or is interrupted. Those in
 * `always` go back after a success too.
 */
export async function restoringFiles<T>(
  { onFailure = [], always = [] }: { onFailure?: readonly string[]; always?: readonly string[] },
  work: () => Promise<T>,
): Promise<T> {
  const all = [...onFailure, ...always];
  const saved = new Map(all.map((file) => [file, isFile(file) ? readFileSync(file) : undefined]));
  function restore(files: readonly string[]): void {
    for (const file of files) {
      const content = saved.get(file);
      if (!content) rmSync(file, { force: true });
      else if (!holds(file, content)) replaceFiles([[file, content]]);
    }
  }
  pendingRestores.unshift(() => restore(all));
  // Last, so that the package manager has been stopped.
  const forget = onExit(() => pendingRestores.shift()?.(), { alwaysLast: true });
  try {
    const result = await work();
    restore(always);
    return result;
  } catch (error) {
    restore(all);
    throw error;
  } finally {
    forget();
    pendingRestores.shift();
  }
}

/** A package.json without what a package manager adds or drops by the way. */
function gistOf(file: string): unknown {
  try {
    const { name: _, packageManager: __, ...rest } = readManifest(path.dirname(file));
    return Object.fromEntries(
      Object.entries(rest).filter(([, value]) => JSON.stringify(value) !== '{}'),
    );
  } catch {
    return Symbol('unreadable');
  }
}

/** Undoes a package manager's restyling of these package.json files, but not a person's edit. */
export async function keepingLayout<T>(
  files: readonly string[],
  work: () => Promise<T>,
): Promise<T> {
  const saved = files
    .filter(isFile)
    .map((file) => [file, readFileSync(file), gistOf(file)] as const);
  try {
    return await work();
  } finally {
    for (const [file, content, gist] of saved)
      if (!holds(file, content) && isDeepStrictEqual(gistOf(file), gist))
        replaceFiles([[file, content]]);
  }
}

/**
 * A killed package manager leaves half packages, which the next one takes for whole ones. So the
 * file `mark` exists while it works, and if one is found, these folders lose their node_modules.
 */
export async function changingPackages<T>(
  mark: string,
  folders: readonly string[],
  work: () => Promise<T>,
): Promise<T> {
  for (const folder of isFile(mark) ? folders : [])
    rmSync(path.join(folder, 'node_modules'), { recursive: true, force: true });
  writeIfChanged(mark, '');
  try {
    const result = await work();
    rmSync(mark, { force: true });
    return result;
  } catch (error) {
    // One that fails by itself undoes its work.
    if (!(error instanceof KilledError)) rmSync(mark, { force: true });
    throw error;
  }
}
