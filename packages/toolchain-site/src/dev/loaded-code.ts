import { readFileSync } from 'node:fs';
import { CalmjsError } from '@calmjs/core';

/** Node.js loads a module once, so a server that went on after an edit to one would show old results. */
export class LoadedCode {
  readonly #contents = new Map<string, Buffer>();

  refuseChanges(files: readonly string[]): void {
    for (const file of files) {
      const now = readFileSync(file);
      const loaded = this.#contents.get(file) ?? now;
      this.#contents.set(file, loaded);
      if (loaded.equals(now)) continue;
      throw new CalmjsError(`${file} has changed, and cannot be loaded a second time`, {
        hint: 'Stop calmjs dev, and start it again.',
      });
    }
  }
}
