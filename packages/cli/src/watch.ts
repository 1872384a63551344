import { ChangeWatcher, type Interests } from './change-watcher.js';
import type { Terminal } from './terminal.js';

/** Builds now and after every change, until Ctrl-C. `build` reports its own results. */
export async function watch(
  terminal: Terminal,
  build: (interests: Interests) => Promise<void>,
): Promise<never> {
  // Exiting runs the handlers that remove temporary folders; the engines stop with their pipes.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(0));
  // Keeps the process alive even when every watched folder is gone.
  setInterval(() => {}, 1 << 30);
  const watcher = new ChangeWatcher((error) => terminal.warn(`cannot watch for changes: ${error}`));
  for (let isFirst = true; ; isFirst = false) {
    watcher.reset();
    terminal.forget();
    await build(watcher.interests).catch((error: unknown) => terminal.error(error));
    await watcher.catchUp();
    if (isFirst) terminal.done('watching', 'for changes; press Ctrl-C to stop');
    await watcher.nextChange();
  }
}
