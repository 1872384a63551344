import { rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { formatJson, isJsonObject } from '@calmjs/core/internal/files';
import { readNote, writeIfChanged } from '../state.js';

/** How the tags find the server. They check that it answers, so a killed one may leave it behind. */
const DEV_FILE = '.calmjs-dev.json';

export async function refuseSecondServer(outDir: string): Promise<void> {
  const { origin, token } = readNote(path.join(outDir, DEV_FILE)) ?? {};
  if (typeof origin !== 'string' || !/^http:\/\/127\.0\.0\.1:\d+$/.test(origin)) return;
  const answer: unknown = await fetch(`${origin}/__calmjs__/entries`, {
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
export function announce(
  outDir: string,
  { origin, token }: { origin: string; token: string },
): void {
  const file = path.join(outDir, DEV_FILE);
  writeIfChanged(file, formatJson({ format_version: 1, origin, token }));
}

export function withdraw(outDir: string, token: string): void {
  const file = path.join(outDir, DEV_FILE);
  if (readNote(file)?.token === token) rmSync(file, { force: true });
}
