import { statOf } from '@calmjs/core/internal/files';
import { filesUnder } from '@calmjs/core/internal/registry';
import { digest } from '../state.js';

/** A signature for each path. A key that ends in `/` stands for a folder's listing at any depth. */
export type Snapshot = Readonly<Record<string, string>>;

/** Unlike the modification time, the change time cannot be set back by an installer or a checkout. */
export function signatureOf(key: string, since = Number.POSITIVE_INFINITY): string {
  if (key.endsWith('/')) return digest(filesUnder(key.slice(0, -1)).map(({ name }) => name));
  const stats = statOf(key);
  if (!stats || stats.isDirectory()) return stats ? `folder ${stats.ino}` : '';
  // It may have been read before it was changed.
  if (stats.ctimeMs > since) return 'unsettled';
  return `${stats.mtimeMs}:${stats.size}:${stats.ctimeMs}`;
}

/** `since` is when the reading of these paths began. */
export const takeSnapshot = (keys: Iterable<string>, since?: number): Snapshot =>
  Object.fromEntries([...new Set(keys)].map((key) => [key, signatureOf(key, since)]));

/** The first path that has changed, of those for which `matters` holds. */
export const firstChange = (
  snapshot: Snapshot,
  matters = (_key: string) => true,
): string | undefined =>
  Object.keys(snapshot).find((key) => signatureOf(key) !== snapshot[key] && matters(key));
