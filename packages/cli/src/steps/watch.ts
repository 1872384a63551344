import { isFile } from '@calmjs/core/internal/files';
import { Interests, type Look, lookAt, Watcher } from '@calmjs/core/internal/watch';
import type { Terminal } from '../output/terminal.js';

const RETRY_MS = 1000;
const IS_CODE = /\.([cm]?[jt]sx?|s?[ac]ss)$/;

/**
 * Builds now and after every change that `look` shows, until Ctrl-C. `build` reports, and says if
 * it succeeded. It is told the changes since a build that did.
 */
export async function repeat(
  terminal: Terminal,
  look: Look,
  build: (changes: readonly string[]) => Promise<boolean>,
): Promise<never> {
  // Exiting runs the handlers that remove temporary folders; the engines stop with their pipes.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(0));
  const watcher = new Watcher();
  let changes: readonly string[] = [];
  for (let isFirst = true; ; isFirst = false) {
    const since = Date.now();
    const succeeded: boolean = !!(await build(changes).catch((error: unknown) =>
      terminal.error(error),
    ));
    if (isFirst) terminal.done('watching', 'for changes; press Ctrl-C to stop');
    // A failed build cannot say where its cure will appear, so it is also retried now and then.
    const patienceMs = succeeded ? undefined : Math.max(RETRY_MS, 3 * (Date.now() - since));
    const changed = await watcher.nextChange(look, { since, patienceMs });
    terminal.beginRound(changed.length > 0);
    changes = succeeded ? changed : [];
  }
}

/** For one-file builds. With `isEditAlone`, what the last build learnt of packages and their files still holds. */
export function watch(
  terminal: Terminal,
  build: (interests: Interests, isEditAlone: boolean) => Promise<boolean>,
): Promise<never> {
  const interests = new Interests();
  const isEdit = (file: string): boolean =>
    IS_CODE.test(file) && interests.inputs.has(file) && isFile(file);
  return repeat(
    terminal,
    (since) => lookAt(interests, since),
    (changes) => build(interests, changes.length === 1 && changes.every(isEdit)),
  );
}
