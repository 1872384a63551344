import { createRequire } from 'node:module';
import path from 'node:path';
import { parseJsonObject } from '../files/json.js';
import { isFile, isFolder } from '../files/paths.js';
import { readTextSilently } from '../files/text.js';

/** The package that a bare import such as `@scope/name/sub` is from. */
export function npmPackageName(request: string): string {
  return request
    .split('/')
    .slice(0, request.startsWith('@') ? 2 : 1)
    .join('/');
}

const recordIn = (folder: string): string | undefined =>
  ['package.json', '.bower.json'].map((name) => path.join(folder, name)).find(isFile);

/** The version in a folder's package.json or bower's record; undefined when it has neither. */
export function installedVersion(folder: string): string | undefined {
  const file = recordIn(folder);
  if (!file) return undefined;
  const { version } = parseJsonObject(readTextSilently(file), file);
  return typeof version === 'string' ? version : '';
}

/** The folder of a package as Node would find it from `resolver`, without loading it. */
export const dependencyFolder = (resolver: NodeJS.Require, name: string): string | undefined =>
  (resolver.resolve.paths(name) ?? [])
    .map((folder) => path.join(folder, name))
    .find((folder) => recordIn(folder) !== undefined);

/** Where a package is, or would be, for a build in `folder`. A workspace installs in a folder above. */
export function npmPackageFolder(folder: string, name: string): string {
  const places = nodeModulesAbove(folder).map((modules) => path.join(modules, name));
  return places.find(isFolder) ?? path.join(folder, 'node_modules', name);
}

export function dependencyVersion(resolver: NodeJS.Require, name: string): string | undefined {
  const folder = dependencyFolder(resolver, name);
  return folder && installedVersion(folder);
}

const ownVersions = new Map<string, string>();

/** The version of a package that calmjs itself depends on; empty when it is missing. */
export function ownDependencyVersion(name: string): string {
  const version =
    ownVersions.get(name) ?? dependencyVersion(createRequire(import.meta.url), name) ?? '';
  ownVersions.set(name, version);
  return version;
}

/** Where Node looks for a package from a folder, the nearest first. */
export function nodeModulesAbove(folder: string): string[] {
  const parent = path.dirname(folder);
  const own = path.basename(folder) === 'node_modules' ? [] : [path.join(folder, 'node_modules')];
  return parent === folder ? own : [...own, ...nodeModulesAbove(parent)];
}
