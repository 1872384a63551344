import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { isFile, parseJsonObject, readText } from '@calmjs/core/internal/files';
import { PACKAGE_SECTIONS, sectionOf } from '@calmjs/core/internal/manifest';

/** A dependency that is a folder or a tarball on this machine. */
export interface LocalPackage {
  readonly name: string;
  readonly path: string;
  /** As its declaration has it. */
  readonly written: string;
  /** A dependency, and not an override. */
  readonly isDirect: boolean;
}

export const manifestIn = (folder: string): string => path.join(folder, 'package.json');

export function readManifest(folder: string): JsonObject {
  const file = manifestIn(folder);
  return isFile(file)
    ? parseJsonObject(
        readText(file, () => {}),
        file,
      )
    : {};
}

type Entry = readonly [name: string, range: string];

export const entriesIn = (manifest: JsonObject, sections = PACKAGE_SECTIONS): Entry[] =>
  sections.flatMap((section) =>
    Object.entries(sectionOf(manifest, section)).flatMap(([name, range]): Entry[] =>
      typeof range === 'string' ? [[name, range]] : [],
    ),
  );

/** The manifest with each range changed. A package for which there is none is left out. */
export function mapRanges(
  manifest: JsonObject,
  change: (name: string, range: string) => string | undefined,
): JsonObject {
  const sections = PACKAGE_SECTIONS.map((section) => {
    const entries = entriesIn(manifest, [section])
      .map(([name, range]) => [name, change(name, range)])
      .filter(([, range]) => range !== undefined);
    return [section, entries.length > 0 ? Object.fromEntries(entries) : undefined];
  });
  const fields = Object.entries<JsonObject[string]>({
    ...manifest,
    ...Object.fromEntries(sections),
  });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

export const withRanges = (manifest: JsonObject, ranges: ReadonlyMap<string, string>): JsonObject =>
  mapRanges(manifest, (name, range) => ranges.get(name) ?? range);

export const formatJsonFile = (content: JsonObject): string =>
  `${JSON.stringify(content, null, 2)}\n`;
