import path from 'node:path';
import { hash } from '../files/hash.js';
import { statOf } from '../files/paths.js';
import { filesUnder } from '../registry/frontend-files.js';

/** A signature for each path. A key that ends in `/` stands for a folder's listing at any depth. */
export type Snapshot = Readonly<Record<string, string>>;

export const ABSENT = '';
/** It changed while it was being read, so it equals no later signature. */
export const UNSETTLED = 'unsettled';

function listingOf(folder: string, since: number): string {
  const files = filesUnder(folder);
  const folders = new Set([folder, ...files.map(({ file }) => path.dirname(file))]);
  if ([...folders].some((place) => (statOf(place)?.ctimeMs ?? 0) > since)) return UNSETTLED;
  return hash('sha256', files.map(({ name }) => name).join('\0')).slice(0, 16);
}

/** Unlike the modification time, the change time cannot be set back by an installer or a checkout. */
export function signatureOf(key: string, since = Number.POSITIVE_INFINITY): string {
  if (key.endsWith('/')) return listingOf(key.slice(0, -1), since);
  const stats = statOf(key);
  if (!stats || stats.isDirectory()) return stats ? `folder ${stats.ino}` : ABSENT;
  return stats.ctimeMs > since ? UNSETTLED : `${stats.mtimeMs}:${stats.size}:${stats.ctimeMs}`;
}

/** `since` is when the reading of these paths began. */
export const takeSnapshot = (keys: Iterable<string>, since?: number): Snapshot =>
  Object.fromEntries([...new Set(keys)].map((key) => [key, signatureOf(key, since)]));

function changeTimeAround(file: string): number {
  const folder = path.dirname(file);
  return statOf(folder)?.ctimeMs ?? (folder === file ? 0 : changeTimeAround(folder));
}

/** For files that were read. One that is gone has no time of its own, so its folder's is asked. */
export function snapshotOfRead(files: Iterable<string>, since: number): Snapshot {
  return Object.fromEntries(
    Object.entries(takeSnapshot(files, since)).map(([file, signature]) => [
      file,
      signature === ABSENT && changeTimeAround(file) > since ? UNSETTLED : signature,
    ]),
  );
}

/** The first path that has changed, of those for which `matters` holds. */
export const firstChange = (
  snapshot: Snapshot,
  matters = (_key: string) => true,
): string | undefined =>
  Object.keys(snapshot).find((key) => signatureOf(key) !== snapshot[key] && matters(key));
