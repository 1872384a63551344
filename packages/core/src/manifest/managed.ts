// The record of the lines that calmjs has written into a package.json. Without it they would count
// as the project's own, and override their originals for ever.
import { isJsonObject, type JsonObject, ownValue } from '../files/json.js';
import { readDeclaredJson } from '../python/distribution.js';
import type { Declaration } from './declarations.js';
import { sectionOf } from './override-rules.js';
import { PACKAGE_SECTIONS } from './sections.js';

/** The keys under which each managed package has its range. */
export const MANAGED_KEYS = ['calmjs', 'managed'];
/** Has what `calmjs npm` copied into the other sections, by section. Older files have packages there too. */
export const COPIES_KEY = 'calmjsCopied';

/** The range that calmjs wrote for each package. */
export function managedRanges(manifest: JsonObject): Map<string, string> {
  const tables = [
    ...PACKAGE_SECTIONS.toReversed().map((name) =>
      sectionOf(sectionOf(manifest, COPIES_KEY), name),
    ),
    MANAGED_KEYS.reduce(sectionOf, manifest),
  ];
  return new Map(tables.flatMap(Object.entries).map(([name, range]) => [name, String(range)]));
}

/** The declarations of one file, but for the managed ones. A line that a person has changed is theirs. */
export function withoutManaged(declarations: readonly Declaration[]): Declaration[] {
  const [first] = declarations;
  const manifest = (first && readDeclaredJson(first.node.distribution, first.file)) ?? {};
  const managed = managedRanges(manifest);
  return declarations.filter(({ section, name, value }) => {
    const copied = ownValue(sectionOf(sectionOf(manifest, COPIES_KEY), section), name);
    if (JSON.stringify(copied) === JSON.stringify(value)) return false;
    return !PACKAGE_SECTIONS.includes(section) || managed.get(name) !== value;
  });
}

/** The flattened manifest that is about to be written to `file`, with the record of what came from elsewhere. */
export function withManagedRecord(
  manifest: JsonObject,
  declarations: readonly Declaration[],
  file: string,
): JsonObject {
  const own = declarations.filter((item) => item.file === file);
  const managed = new Map<string, JsonObject[string]>();
  const recorded = managedRanges(manifest);
  const copies: Record<string, JsonObject> = {};
  for (const section of new Set([
    ...PACKAGE_SECTIONS,
    ...declarations.map((item) => item.section),
  ])) {
    for (const [name, value] of Object.entries(sectionOf(manifest, section))) {
      const isDeclared = declarations.some(
        (item) => item.section === section && item.name === name,
      );
      // An adapter is declared nowhere, and stays managed.
      if (!(isDeclared || recorded.get(name) === value) || own.some((item) => item.name === name))
        continue;
      // A name has one range in the record, though it may have another as a peer.
      if (PACKAGE_SECTIONS.includes(section) && (managed.get(name) ?? value) === value)
        managed.set(name, value);
      else copies[section] = { ...copies[section], [name]: value };
    }
  }
  const { [COPIES_KEY]: _, calmjs, ...rest } = manifest;
  const { managed: __, ...settings } = isJsonObject(calmjs) ? calmjs : ({} as JsonObject);
  const record =
    managed.size > 0 ? { ...settings, managed: Object.fromEntries(managed) } : settings;
  return {
    ...rest,
    ...(Object.keys(record).length > 0 && { calmjs: record }),
    ...(Object.keys(copies).length > 0 && { [COPIES_KEY]: copies }),
  };
}
