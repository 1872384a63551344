// What keeps a failed or killed install from doing harm.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { isFile, replaceFiles } from '@calmjs/core/internal/files';
import { KilledError } from '@calmjs/core/internal/manifest';
import { onExit } from 'signal-exit';
import { holds } from '../state.js';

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
  writeFileSync(mark, '');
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
