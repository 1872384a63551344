import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onExit } from 'signal-exit';
import { realPath } from './paths.js';

export interface TemporaryFolder {
  readonly path: string;
  remove(): void;
}

/** A folder that is also removed when the process exits or is interrupted. */
export function temporaryFolder(): TemporaryFolder {
  let folder: string | undefined;
  const wipe = (): void => {
    if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  // Listening first leaves no moment at which a signal would strand the folder.
  const forget = onExit(wipe);
  folder = realPath(mkdtempSync(path.join(tmpdir(), 'calmjs-')));
  return {
    path: folder,
    remove() {
      wipe();
      forget();
    },
  };
}
