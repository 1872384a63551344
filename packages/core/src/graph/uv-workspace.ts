// What uv knows of a project and its environment does not show.
import path from 'node:path';
import { isJsonObject } from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readPyproject } from '../python/pyproject.js';

/** A workspace has one lock file, in its top folder. */
export function findUvLock(folder: string): string | undefined {
  const file = path.join(folder, 'uv.lock');
  if (isFile(file)) return file;
  const parent = path.dirname(folder);
  return parent === folder ? undefined : findUvLock(parent);
}

/** The folders of the members that are no packages, by name. uv installs their dependencies, but not them. */
export async function virtualMembersIn(lockFile: string): Promise<Map<string, string>> {
  const packages = (await readPyproject(lockFile)).value('package');
  const members = new Map<string, string>();
  for (const { name, source } of [packages].flat().filter(isJsonObject)) {
    if (!isJsonObject(source) || typeof source.virtual !== 'string') continue;
    members.set(String(name), path.resolve(path.dirname(lockFile), source.virtual));
  }
  return members;
}
