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
import { absoluteRanges, LOCK_NAME, type LocalPackage, withRanges } from './dependencies.js';

export const LOCK_FILE = 'calmjs-lock.json';
export const NPM_LOCK_FILE = 'package-lock.json';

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

function relocate(
  lock: JsonObject,
  ranges: ReadonlyMap<string, string>,
  from: string,
  to: string,
): JsonObject {
  if (!lock.packages) return lock;
  const entries = lockEntries(lock).map(([key, entry]) => {
    if (key === '') return [key, withRanges({ ...entry, name: LOCK_NAME }, ranges)];
    const place = /^file:(.*)/.exec(String(entry.resolved))?.[1];
    if (place === undefined) return [key, entry];
    const shifted = `file:${toPosix(path.relative(to, path.resolve(from, place)))}`;
    const declared = ranges.get(key.slice('node_modules/'.length));
    return [key, { ...entry, resolved: declared?.replace(/^(file:)?/, 'file:') ?? shifted }];
  });
  return { ...lock, name: LOCK_NAME, packages: Object.fromEntries(entries) };
}

/** npm's lock from the state folder, with local packages named as their declarations name them. */
export function toPortable(
  lock: JsonObject,
  root: string,
  folder: string,
  locals: readonly LocalPackage[],
): JsonObject {
  const written = new Map(locals.map((item) => [item.name, item.written]));
  return relocate(lock, written, folder, root);
}

/** The lock as npm needs it in the state folder. Local packages are left for npm to read anew. */
export function toPrivate(
  lock: JsonObject,
  root: string,
  folder: string,
  locals: readonly LocalPackage[],
): JsonObject {
  const moved = relocate(lock, absoluteRanges(locals), root, folder);
  if (!moved.packages) return moved;
  const isLocal = ([key, entry]: [string, JsonObject]): boolean =>
    key !== '' &&
    (!key.startsWith('node_modules/') ||
      !!entry.link ||
      String(entry.resolved).startsWith('file:'));
  return {
    ...moved,
    packages: Object.fromEntries(lockEntries(moved).filter((item) => !isLocal(item))),
  };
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
          return [[key.replace('node_modules/', ''), `${entry.version}${origin}`]];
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

export const formatLock = (lock: JsonObject): string => `${JSON.stringify(lock, null, 2)}\n`;
