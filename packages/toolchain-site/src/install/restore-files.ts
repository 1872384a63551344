import { readFileSync, rmSync } from 'node:fs';
import { isFile, replaceFiles } from '@calmjs/core/internal/files';
import { onExit } from 'signal-exit';
import { holds } from '../state.js';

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
  // Last, so that the package manager has been stopped.
  const forget = onExit(() => restore(all), { alwaysLast: true });
  try {
    const result = await work();
    restore(always);
    return result;
  } catch (error) {
    restore(all);
    throw error;
  } finally {
    forget();
  }
}
