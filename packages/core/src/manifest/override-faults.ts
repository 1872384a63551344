import { isJsonObject, type JsonObject, ownValue } from '../files/json.js';
import type { Conflict } from './conflicts.js';
import type { Declaration } from './declarations.js';
import { ruleSubjects, sectionOf } from './override-rules.js';
import { commonRange, isRange, unalias } from './ranges.js';
import { INSTALL_SECTIONS } from './sections.js';

function declarer(declarations: readonly Declaration[], section: string, name: string): string {
  const found = declarations.findLast((item) => item.section === section && item.name === name);
  return found?.node.distribution.name ?? 'package.json';
}

/** The overrides that npm refuses, because they contradict what the manifest itself asks for. */
function refusedOverrides(manifest: JsonObject, declarations: readonly Declaration[]): Conflict[] {
  const rules = Object.entries(sectionOf(manifest, 'overrides'));
  const direct: JsonObject = Object.assign(
    {},
    ...['peerDependencies', ...INSTALL_SECTIONS].map((name) => sectionOf(manifest, name)),
  );
  return Object.entries(direct).flatMap(([name, asked]) => {
    const { wanted } = unalias(name, String(asked));
    const selectorOf = (key: string): string => key.slice(name.length + 1) || '*';
    const [key, rule] =
      rules.find(
        ([key]) =>
          `${key}@`.startsWith(`${name}@`) &&
          (selectorOf(key) === '*' || !isRange(wanted) || commonRange([wanted, selectorOf(key)])),
      ) ?? [];
    if (key === undefined) return [];
    const written = String((isJsonObject(rule) ? (rule['.'] ?? selectorOf(key)) : rule) || '*');
    const forced = written.startsWith('$') ? ownValue(direct, written.slice(1)) : written;
    if (forced === '*' || forced === asked) return [];
    const owner = declarer(declarations, 'overrides', key);
    return {
      message: `npm will stop with EOVERRIDE: ${owner} overrides ${key} with ${written}, but the manifest asks for ${name} ${asked}`,
      fix: `In the package that you install for, ask for ${name} ${forced ?? asked}, or add ${JSON.stringify(key)}: ${JSON.stringify(`$${name}`)} to "overrides".`,
    };
  });
}

interface Manager {
  readonly name: string;
  readonly overrideField: string;
}

/** The rules that this manager passes over, and that its own section does not repeat. */
function ignoredOverrides(
  manifest: JsonObject,
  declarations: readonly Declaration[],
  { name, overrideField }: Manager,
): Conflict[] {
  const ignored = overrideField === 'overrides' ? 'resolutions' : 'overrides';
  const ofItsOwnField = sectionOf(sectionOf(manifest, name), 'overrides');
  const covered = [sectionOf(manifest, overrideField), ofItsOwnField].flatMap(ruleSubjects);
  return Object.entries(sectionOf(manifest, ignored))
    .filter(([key, rule]) => ruleSubjects({ [key]: rule }).some((item) => !covered.includes(item)))
    .map(([key]) => ({
      message: `${name} ignores "${ignored}", so the rule of ${declarer(declarations, ignored, key)} for ${key} has no effect`,
      fix: `Declare it under "${overrideField}" too, or use calmjs ${ignored === 'overrides' ? 'npm' : 'yarn'}.`,
    }));
}

/** What stands between the manifest's overrides and their effect under this package manager. */
export function overrideFaults(
  manifest: JsonObject,
  declarations: readonly Declaration[],
  manager: Manager,
): Conflict[] {
  return [
    ...(manager.name === 'npm' ? refusedOverrides(manifest, declarations) : []),
    ...ignoredOverrides(manifest, declarations, manager),
  ];
}
