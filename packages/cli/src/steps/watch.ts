import { ChangeWatcher, type Interests } from '@calmjs/core/internal/watch';
import type { Terminal } from '../output/terminal.js';

const RETRY_MS = 1000;

/**
 * Builds now and after every change, until Ctrl-C. `build` reports, and says if it succeeded.
 * With `isEditAlone`, what the last build learnt of packages and their files still holds.
 */
export async function watch(
  terminal: Terminal,
  build: (interests: Interests, isEditAlone: boolean) => Promise<boolean>,
): Promise<never> {
  // Exiting runs the handlers that remove temporary folders; the engines stop with their pipes.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(0));
  // Keeps the process alive even when every watched folder is gone.
  setInterval(() => {}, 1 << 30);
  const watcher = new ChangeWatcher((error) => terminal.warn(`cannot watch for changes: ${error}`));
  let succeeded = false;
  for (let isFirst = true; ; isFirst = false) {
    const start = performance.now();
    watcher.reset();
    const isEditAlone: boolean = succeeded && watcher.isEditAlone;
    succeeded = !!(await build(watcher.interests, isEditAlone).catch((error: unknown) =>
      terminal.error(error),
    ));
    await watcher.catchUp();
    if (isFirst) terminal.done('watching', 'for changes; press Ctrl-C to stop');
    // A failed build cannot say where its cure will appear, so it is also retried now and then.
    const patience = succeeded ? undefined : Math.max(RETRY_MS, 3 * (performance.now() - start));
    terminal.beginRound(await watcher.nextChange(patience));
  }
}
