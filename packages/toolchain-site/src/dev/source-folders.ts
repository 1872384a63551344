// Rspack's watcher hears no more from a folder that was removed and made again, as Git does on a
// switch of branches. Only a new compiler watches it again.
import path from 'node:path';
import { statOf } from '@calmjs/core/internal/files';

/** The folders of the files that a compiler has read. */
export class SourceFolders {
  readonly #identities = new Map<string, string>();
  readonly #hasBirthTimes: boolean;
  #isAnyLost = false;

  constructor(root: string) {
    // Where a system has no birth times, Node.js may give the time of the last change for them.
    const stats = statOf(root);
    this.#hasBirthTimes = stats?.birthtimeMs !== stats?.ctimeMs;
  }

  /** A new folder often gets the inode of the one that was just removed. */
  #identityOf(folder: string): string | undefined {
    const stats = statOf(folder);
    return stats && `${stats.ino} ${this.#hasBirthTimes && stats.birthtimeMs}`;
  }

  add(files: Iterable<string>): void {
    for (const folder of new Set(Array.from(files, (file) => path.dirname(file)))) {
      if (this.#identities.has(folder) || folder.includes('node_modules')) continue;
      const identity = this.#identityOf(folder);
      if (identity) this.#identities.set(folder, identity);
    }
  }

  /** Whether one has been removed or replaced. This stays true if it is moved back. */
  isAnyLost(): boolean {
    this.#isAnyLost ||= [...this.#identities].some(([it, was]) => this.#identityOf(it) !== was);
    return this.#isAnyLost;
  }
}
