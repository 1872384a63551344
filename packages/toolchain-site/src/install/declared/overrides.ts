// npm's `overrides`, Yarn's `resolutions` and pnpm's `overrides`, as one kind of rule.
import { homedir } from 'node:os';
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { isJsonObject } from '@calmjs/core/internal/files';
import { sectionOf } from '@calmjs/core/internal/manifest';

export interface OverrideRule {
  /** Names with optional ranges, from an ancestor down to the package that is replaced. */
  readonly selectors: readonly string[];
  /** The path of a local package is absolute. */
  readonly value: string;
  readonly file: string;
  /** As in `pnpm.overrides`. */
  readonly field: string;
  readonly key: string;
}

const LOCAL = /^file:|^(\.\.?|~)?[\\/]|^\.\.?$|^[^:]*\.(tgz|tar\.gz)$/;

/** The folder or tarball that a range names, if it does. */
export function localPath(range: string, base: string): string | undefined {
  if (!LOCAL.test(range)) return undefined;
  return path.resolve(base, range.replace(/^file:(\/\/(?=\/))?/, '').replace(/^~/, homedir()));
}

export function withAbsolutePath(range: string, base: string): string {
  const place = localPath(range, base);
  return place ? `file:${place}` : range;
}

/** `@scope/name@^1` as a name and a range. */
export function splitSpec(spec: string): [name: string, range: string | undefined] {
  const at = spec.indexOf('@', 1);
  return at < 0 ? [spec, undefined] : [spec.slice(0, at), spec.slice(at + 1)];
}

export const subjectOf = ({ selectors }: OverrideRule): string =>
  splitSpec(selectors.at(-1) ?? '')[0];

function selectorsOf(field: string, key: string): string[] {
  if (field === 'overrides') return [key];
  // pnpm writes parent>name, in which a > may also belong to a range.
  const parts = key.split(/(?<![ |@])>(?!=)/);
  // Yarn writes parent/name, with ** for any depth and npm: before a range.
  return parts
    .flatMap((part) => part.match(/(?:@[^/]+\/)?[^/]+/g) ?? [])
    .filter((part) => part !== '**')
    .map((part) => part.replace('@npm:', '@'));
}

/** The rules of one field. Their paths start at `base`. */
export function readRules(
  entries: JsonObject,
  field: string,
  base: string,
  fileOf: (key: string) => string,
): OverrideRule[] {
  function flatten(key: string, selectors: string[], value: unknown): OverrideRule[] {
    if (isJsonObject(value)) {
      return Object.entries(value).flatMap(([inner, rule]) =>
        flatten(key, inner === '.' ? selectors : [...selectors, inner], rule),
      );
    }
    if (typeof value !== 'string') return [];
    const range = withAbsolutePath(value.replace(/^npm:(?=[\d^~<>=*][^@]*$)/, ''), base);
    return [{ selectors, value: range, file: fileOf(key), field, key }];
  }
  return Object.entries(entries).flatMap(([key, value]) =>
    flatten(key, selectorsOf(field, key), value),
  );
}

/** The rules of a file that is not among the flattened ones, or of a field that is not flattened. */
export function rulesIn(
  file: string,
  content: JsonObject,
  fields: readonly string[],
): OverrideRule[] {
  return fields.flatMap((field) =>
    readRules(field.split('.').reduce(sectionOf, content), field, path.dirname(file), () => file),
  );
}

/** Without the rules of Yarn and pnpm for a package that has one of npm's: a project may keep both. */
export function preferringNpm(rules: readonly OverrideRule[]): OverrideRule[] {
  const native = rules.filter(({ field }) => field === 'overrides');
  const covered = new Set(native.map(subjectOf));
  return [...native, ...rules.filter((rule) => !covered.has(subjectOf(rule)))];
}

/** As npm's field. Of two rules with the same selectors, the first counts. */
export function toOverrides(rules: readonly OverrideRule[]): JsonObject {
  const keys = [...new Set(rules.map(({ selectors }) => selectors[0] ?? '.'))];
  return Object.fromEntries(
    keys.map((key) => {
      const below = rules
        .filter(({ selectors }) => (selectors[0] ?? '.') === key)
        .map((rule) => ({ ...rule, selectors: rule.selectors.slice(1) }));
      const isPlain = below.every(({ selectors }) => selectors.length === 0);
      return [key, isPlain ? (below[0]?.value ?? '') : toOverrides(below)];
    }),
  );
}
