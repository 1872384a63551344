// Plans the project's package.json. calmjs updates and removes only the lines that it has written.
import type { JsonObject } from '@calmjs/core';
import { parseJsonObject } from '@calmjs/core/internal/files';
import { dependenciesIn } from '@calmjs/core/internal/managers';
import {
  COPIES_KEY,
  MANAGED_KEYS,
  managedRanges,
  PACKAGE_SECTIONS,
  sectionOf,
} from '@calmjs/core/internal/manifest';
import { withoutValue, withValue } from './edit-manifest.js';

export interface ManagedLine {
  readonly section: string;
  readonly range: string;
}

/** The ranges that differ from their record, or have none. */
export function userLines(manifest: JsonObject): Map<string, string> {
  const recorded = managedRanges(manifest);
  const copies = sectionOf(manifest, COPIES_KEY);
  // Of several lines for one name, the last one here counts.
  const sections = ['peerDependencies', 'devDependencies', 'dependencies', 'optionalDependencies'];
  return new Map(
    sections.flatMap((section) =>
      dependenciesIn(manifest, [section]).filter(
        ([name, range]) =>
          recorded.get(name) !== range && sectionOf(copies, section)[name] !== range,
      ),
    ),
  );
}

/** Without the record of a line, which is then the user's. */
export function withoutRecord(text: string, name: string): string {
  const records = [MANAGED_KEYS, ...PACKAGE_SECTIONS.map((section) => [COPIES_KEY, section])];
  return records.reduce((edited, keys) => withoutValue(edited, [...keys, name]), text);
}

export const withoutDependency = (text: string, name: string): string =>
  PACKAGE_SECTIONS.reduce((edited, section) => withoutValue(edited, [section, name]), text);

export interface ManifestPlan {
  readonly text: string;
  /** In words, such as `dayjs: ^1 -> ^2`. A change to the record alone is not among them. */
  readonly changes: readonly string[];
}

export function planManifest(
  before: string,
  wanted: ReadonlyMap<string, ManagedLine>,
  onlyAdds = false,
): ManifestPlan {
  const manifest = parseJsonObject(before, 'package.json');
  const users = userLines(manifest);
  const present = new Map(dependenciesIn(manifest).toReversed());
  const recorded = managedRanges(manifest);
  const changes: string[] = [];
  const written = new Map<string, string>();
  let text = before;
  for (const name of new Set([...recorded.keys(), ...wanted.keys()])) {
    const line = wanted.get(name);
    const range = present.get(name);
    if (users.has(name) || (line ? line.range === range : onlyAdds)) continue;
    if (line || range !== undefined)
      changes.push(`${name}: ${range ?? 'none'} -> ${line?.range ?? 'none'}`);
    if (!line) {
      text = withoutRecord(withoutDependency(text, name), name);
      continue;
    }
    for (const section of PACKAGE_SECTIONS) {
      if (section !== line.section) text = withoutValue(text, [section, name]);
      text = withoutValue(text, [COPIES_KEY, section, name]);
    }
    text = withValue(text, [line.section, name], line.range);
    written.set(name, line.range);
  }
  // Last, so that a new record comes after the sections.
  for (const [name, range] of written) text = withValue(text, [...MANAGED_KEYS, name], range);
  return { text, changes };
}
