import { isJsonObject, type JsonObject, ownValue } from '../files/json.js';
import type { Declaration } from './declarations.js';

/** The package that a rule is about: `x` in npm's `x@^1` and in Yarn's `parent/x`. */
const ruleSubject = (key: string): string =>
  /(?:^|[/>])((?:@[^/@]+\/)?[^/@>]+)(?:@[^/]*)?$/.exec(key)?.[1] ?? key;

/** The packages that a table of rules is about. npm's rules nest. */
export const ruleSubjects = (rules: JsonObject): string[] =>
  Object.entries(rules).flatMap(([key, rule]) => [
    ...(key !== '.' && (!isJsonObject(rule) || '.' in rule) ? [ruleSubject(key)] : []),
    ...(isJsonObject(rule) ? ruleSubjects(rule) : []),
  ]);

/**
 * The first rule that matches wins. So each file's rules keep their order, and go in front of an
 * earlier file's rules about the same package.
 */
export function inRuleOrder(
  lines: readonly Declaration[],
  declarations: readonly Declaration[],
): Declaration[] {
  const ordered: Declaration[] = [];
  for (const file of new Set(declarations.map((item) => item.file))) {
    const own = declarations
      .filter((item) => item.file === file)
      .flatMap(({ name }) => lines.filter((line) => line.file === file && line.name === name));
    const subjects = own.map(({ name }) => ruleSubject(name));
    const rival = ordered.findIndex(({ name }) => subjects.includes(ruleSubject(name)));
    ordered.splice(rival < 0 ? ordered.length : rival, 0, ...own);
  }
  return ordered;
}

export function sectionOf(manifest: JsonObject, name: string): JsonObject {
  const section = ownValue(manifest, name);
  return isJsonObject(section) ? section : {};
}
