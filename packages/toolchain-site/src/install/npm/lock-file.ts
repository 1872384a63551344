import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { withContext } from '@calmjs/core/internal/base';
import {
  formatJson,
  isFile,
  isJsonObject,
  parseJsonObject,
  readText,
  toPosix,
} from '@calmjs/core/internal/files';
import { PACKAGE_SECTIONS, sectionOf } from '@calmjs/core/internal/manifest';
import { type LocalPackage, mapRanges } from '../declared/manifests.js';

export const LOCK_FILE = 'calmjs-lock.json';
export const NPM_LOCK_FILE = 'package-lock.json';
// Not the project's name, which may come from its folder and so differ between checkouts.
export const LOCK_NAME = 'calmjs-site';
/** Marks a lock file that has only what the project's own lacks. */
export const SUPPLEMENTS = 'supplementsOwnLock';
/** Without any lock file, npm would take what is in node_modules, and know no hash of it. */
export const EMPTY_LOCK: JsonObject = {
  name: LOCK_NAME,
  lockfileVersion: 3,
  requires: true,
  packages: {},
};

export function readLock(file: string): JsonObject | undefined {
  if (!isFile(file)) return undefined;
  try {
    const lock = parseJsonObject(readText(file), file);
    const entries = Object.values(sectionOf(lock, 'packages'));
    const hasTree = isJsonObject(lock.packages) || lock.lockfileVersion === 1;
    if (typeof lock.lockfileVersion === 'number' && hasTree && entries.every(isJsonObject))
      return lock;
    throw new CalmjsError(`${file}:1: it is not in the format of npm's lock files`);
  } catch (error) {
    const hint = 'Restore it from version control, or delete it to take the newest versions.';
    throw withContext('unreadable lock file', error, hint);
  }
}

/** The lock's entry for each installed folder. The key `''` has what was asked for. */
export function lockEntries(lock: JsonObject | undefined): [string, JsonObject][] {
  const packages = sectionOf(lock ?? {}, 'packages');
  return Object.keys(packages).map((key) => [key, sectionOf(packages, key)]);
}

/** The name that an entry is installed under. */
export const nameAt = (key: string): string => key.split('node_modules/').at(-1) ?? key;

export const localPlace = ({ resolved }: JsonObject): string | undefined =>
  /^file:(.*)/.exec(String(resolved))?.[1];

export function filterLock(
  lock: JsonObject,
  keeps: (key: string, entry: JsonObject) => boolean,
): JsonObject {
  if (!lock.packages) return lock;
  const entries = lockEntries(lock).filter(([key, entry]) => keeps(key, entry));
  return { ...lock, packages: Object.fromEntries(entries) };
}

/** npm's lock from `folder`, with local packages named as their declarations name them. */
export function toPortable(
  lock: JsonObject,
  root: string,
  folder: string,
  locals: readonly LocalPackage[],
): JsonObject {
  function written(way: string, name: string): string | undefined {
    const there = locals.filter((item) => item.path === path.resolve(folder, way));
    return (there.find((item) => item.name === name) ?? there[0])?.written;
  }
  const respell = (name: string, range: string): string =>
    (range.startsWith('file:') && written(range.slice('file:'.length), name)) || range;
  const entries = lockEntries(lock).map(([key, entry]) => {
    if (key === '') return [key, mapRanges({ ...entry, name: LOCK_NAME }, respell)];
    const way = localPlace(entry);
    if (way === undefined) return [key, entry];
    const place =
      written(way, nameAt(key)) ?? toPosix(path.relative(root, path.resolve(folder, way)));
    return [key, { ...entry, resolved: place.replace(/^(file:)?/, 'file:') }];
  });
  return { ...lock, name: LOCK_NAME, packages: Object.fromEntries(entries) };
}

/** The lock as npm needs it in a folder of calmjs's. Local packages are left for it to read anew. */
export function toPrivate({ [SUPPLEMENTS]: _, ...lock }: JsonObject): JsonObject {
  return filterLock(
    { ...lock, name: LOCK_NAME },
    (key, entry) =>
      key.startsWith('node_modules/') && !entry.link && localPlace(entry) === undefined,
  );
}

/** In words, how two locks differ. Versions of npm disagree over the other fields. */
export function lockChanges(
  before: JsonObject | undefined,
  after: JsonObject | undefined,
): string[] {
  const facts = (lock: JsonObject | undefined): Map<string, string> =>
    new Map(
      lockEntries(lock).flatMap(([key, entry]): [string, string][] => {
        if (key !== '') {
          const origin = /^(git|file)/.test(String(entry.resolved))
            ? ` from ${entry.resolved}`
            : '';
          const { integrity } = sectionOf(entry, 'patched');
          const patch = integrity ? ` with the patch ${String(integrity).slice(0, 19)}` : '';
          return [[key.replace('node_modules/', ''), `${entry.version}${origin}${patch}`]];
        }
        return PACKAGE_SECTIONS.flatMap((section) =>
          Object.entries(sectionOf(entry, section)).map(([name, range]): [string, string] => [
            `the range of ${name} in ${section}`,
            formatJson(range).trim(),
          ]),
        );
      }),
    );
  const [old, now] = [facts(before), facts(after)];
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((key) => old.get(key) !== now.get(key))
    .map((key) => `${key}: ${old.get(key) ?? 'none'} -> ${now.get(key) ?? 'none'}`);
}

/** A package-lock.json with no package.json beside it serves as a start. */
export const followedLockFile = (root: string): string | undefined =>
  [LOCK_FILE, NPM_LOCK_FILE].map((name) => path.join(root, name)).find(isFile);
