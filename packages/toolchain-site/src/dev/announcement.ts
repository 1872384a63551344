import { rmSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { formatJson, isJsonObject } from '@calmjs/core/internal/files';
import { readNote, writeIfChanged } from '../state.js';

/** How the tags find the server. They check that it answers, so a killed one may leave it behind. */
const DEV_FILE = '.calmjs-dev.json';

export interface Announcement {
  /** For browsers. */
  readonly origin: string;
  /** For programs on this machine, if it listens on loopback. */
  readonly local: string | undefined;
  readonly token: string;
  /** The application may be in another container, and knows by the file's time that the server lives. */
  readonly shared: boolean;
}

export async function refuseSecondServer(outDir: string): Promise<void> {
  const { origin, local = origin, token } = readNote(path.join(outDir, DEV_FILE)) ?? {};
  if (typeof local !== 'string' || !/^http:\/\/(127\.0\.0\.1|\[::1\]):\d+$/.test(local)) return;
  const answer: unknown = await fetch(`${local}/__calmjs__/entries?lazy`, {
    signal: AbortSignal.timeout(5000),
  })
    .then((response) => response.json())
    .catch(() => undefined);
  if (!isJsonObject(answer) || answer.token !== token) return;
  throw new CalmjsError(`calmjs dev is already running for ${outDir}, at ${origin}`, {
    hint: 'Stop that one first.',
  });
}

/** Also after someone has removed the output folder. */
export function announce(outDir: string, { origin, local, token, shared }: Announcement): void {
  const file = path.join(outDir, DEV_FILE);
  const more = shared && { shared, ...(local && { local }) };
  writeIfChanged(file, formatJson({ format_version: 1, origin, token, ...more }));
  if (shared) utimesSync(file, new Date(), new Date());
}

export function withdraw(outDir: string, token: string): void {
  const file = path.join(outDir, DEV_FILE);
  if (readNote(file)?.token === token) rmSync(file, { force: true });
}
