import path from 'node:path';
import { type JsonObject, parseJsonObject } from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readTextIfAny } from '../files/text.js';
import { sectionOf } from '../manifest/override-rules.js';
import { PACKAGE_SECTIONS } from '../manifest/sections.js';
import type { SettingPlace } from './manager.js';

export const manifestIn = (folder: string): string => path.join(folder, 'package.json');

/** Empty if the folder has no package.json. */
export function readManifest(folder: string): JsonObject {
  const file = manifestIn(folder);
  return isFile(file) ? parseJsonObject(readTextIfAny(file), file) : {};
}

export type Dependency = readonly [name: string, range: string];

export const dependenciesIn = (manifest: JsonObject, sections = PACKAGE_SECTIONS): Dependency[] =>
  sections.flatMap((section) =>
    Object.entries(sectionOf(manifest, section)).flatMap(([name, range]): Dependency[] =>
      typeof range === 'string' ? [[name, range]] : [],
    ),
  );

/** The table under a field, which may be a nested one such as `pnpm.overrides`. */
export const tableAt = (manifest: JsonObject, field: string): JsonObject =>
  field.split('.').reduce(sectionOf, manifest);

/** A setting that is read from these fields of a folder's package.json. The first is the usual one. */
export function inManifest(folder: string, ...fields: string[]): SettingPlace {
  const manifest = readManifest(folder);
  return {
    place: `"${fields[0]}" in ${manifestIn(folder)}`,
    tables: fields.map((field) => tableAt(manifest, field)),
  };
}

/** The files that the `patchedDependencies` of these tables name. */
export const patchesIn = (folder: string, ...tables: JsonObject[]): string[] =>
  tables
    .flatMap((table) => Object.values(sectionOf(table, 'patchedDependencies')))
    .map((name) => path.resolve(folder, String(name)));
