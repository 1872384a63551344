import { rmSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CalmjsError } from '@calmjs/core';
import { formatJson, isJsonObject, statOf } from '@calmjs/core/internal/files';
import { readNote, writeIfChanged } from '../state.js';

/** How the tags find the server. They check that it answers, so a killed one may leave it behind. */
const DEV_FILE = '.calmjs-dev.json';

export interface Announcement {
  /** The address by which browsers reach the server. */
  readonly origin: string;
  /** The address for programs on this machine, if the server listens on loopback. */
  readonly local: string | undefined;
  readonly token: string;
  /** The application may be in another container, and knows by the file's time that the server lives. */
  readonly shared: boolean;
}

/** How often a server renews its announcement. */
const HEARTBEAT_MS = 1000;

async function isAnswering(address: unknown, token: unknown): Promise<boolean> {
  if (typeof address !== 'string' || !/^http:\/\/(127\.0\.0\.1|\[::1\]):\d+$/.test(address))
    return false;
  const answer: unknown = await fetch(`${address}/__calmjs__/entries`, {
    signal: AbortSignal.timeout(5000),
  })
    .then((response) => response.json())
    .catch(() => undefined);
  return isJsonObject(answer) && answer.token === token;
}

/** A server in another container shows only by touching the file. */
async function isBeating(file: string): Promise<boolean> {
  const before = statOf(file)?.mtimeMs ?? 0;
  if (Date.now() - before > 10 * HEARTBEAT_MS) return false;
  await sleep(2.5 * HEARTBEAT_MS);
  return (statOf(file)?.mtimeMs ?? before) !== before;
}

export async function refuseSecondServer(outDir: string): Promise<void> {
  const file = path.join(outDir, DEV_FILE);
  const { origin, local = origin, token, shared } = readNote(file) ?? {};
  const isRunning = (await isAnswering(local, token)) || (shared && (await isBeating(file)));
  if (!isRunning) return;
  throw new CalmjsError(`calmjs dev is already running for ${outDir}, at ${origin}`, {
    hint: 'Stop that one first.',
  });
}

function announce(outDir: string, { origin, local, token, shared }: Announcement): void {
  const file = path.join(outDir, DEV_FILE);
  const forContainers = shared && { shared, ...(local && { local }) };
  writeIfChanged(file, formatJson({ format_version: 1, origin, token, ...forContainers }));
  if (shared) utimesSync(file, new Date(), new Date());
}

/**
 * Announces the server, and again after someone has removed the output folder. Gives a function
 * that withdraws the announcement.
 */
export function keepAnnounced(outDir: string, server: Announcement): () => void {
  announce(outDir, server);
  const heartbeat = setInterval(() => {
    try {
      announce(outDir, server);
    } catch {
      // The folder is being removed just now. The next beat tries again.
    }
  }, HEARTBEAT_MS);
  return () => {
    clearInterval(heartbeat);
    const file = path.join(outDir, DEV_FILE);
    if (readNote(file)?.token === server.token) rmSync(file, { force: true });
  };
}
