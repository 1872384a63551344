import { readFileSync } from 'node:fs';
import { CalmjsError } from '@calmjs/core';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { Site } from './site.js';

/** Node.js loads a module once, so a watch that went on after an edit to one would show old results. */
export class LoadedCode {
  readonly #contents = new Map<string, Buffer>();

  refuseChanges({ extensions }: BuildContext, { settings }: Site): void {
    for (const file of [...extensions.files, ...settings.imported]) {
      const now = readFileSync(file);
      const loaded = this.#contents.get(file) ?? now;
      this.#contents.set(file, loaded);
      if (loaded.equals(now)) continue;
      throw new CalmjsError(`${file} has changed, and cannot be loaded a second time`, {
        hint: 'Stop calmjs, and start it again.',
      });
    }
  }
}
