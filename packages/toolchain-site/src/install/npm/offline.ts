// A lock file without addresses makes npm ask its registry, even for what it has in its cache.
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { isFolder } from '@calmjs/core/internal/files';
import { lockEntries, nameAt } from './lock-file.js';

const ANY_REGISTRY = 'registry.invalid';
/** With these, npm finds each package by its hash, and takes that host for its registry. */
export const OFFLINE = ['--offline', `--replace-registry-host=${ANY_REGISTRY}`];

/**
 * For a lock file that is not ours to change. `npm install` has cached each package's full listing
 * and `npm ci` asks for the short one, unless it has to look at dates.
 */
export const FROM_CACHED_LISTINGS = ['--offline', '--before=9999-01-01'];

export function withAddresses(lock: JsonObject): JsonObject {
  const entries = lockEntries(lock).map(([key, entry]) => {
    if (entry.resolved || !entry.integrity) return [key, entry];
    const name = String(entry.name ?? nameAt(key));
    const resolved = `https://${ANY_REGISTRY}/${name}/-/${path.posix.basename(name)}-${entry.version}.tgz`;
    return [key, { ...entry, resolved }];
  });
  return { ...lock, packages: Object.fromEntries(entries) };
}

function libc(): string {
  const { header } = process.report.getReport() as { header?: { glibcVersionRuntime?: string } };
  return header?.glibcVersionRuntime ? 'glibc' : 'musl';
}

function fitsThisMachine(entry: JsonObject): boolean {
  const fits = (key: string, own: () => string): boolean => {
    const listed = [entry[key] ?? []].flat().map(String);
    if (listed.length === 0) return true;
    return (
      listed.includes(own()) || listed.every((item) => item.startsWith('!') && item !== `!${own()}`)
    );
  };
  return (
    fits('os', () => process.platform) && fits('cpu', () => process.arch) && fits('libc', libc)
  );
}

/** npm passes over an optional package that its cache lacks, such as a compiler's native code. */
export const lacksOptionalPackage = (lock: JsonObject, folder: string): boolean =>
  lockEntries(lock).some(
    ([key, entry]) => !isFolder(path.join(folder, key)) && fitsThisMachine(entry),
  );
