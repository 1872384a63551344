import { isUserError } from '../base/errors.js';
import type { Environment } from '../python/environment.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import { normalizeName } from '../python/names.js';
import type { Requirement } from '../python/requirement.js';
import type { Graph } from './graph.js';
import type { ProjectRequirements } from './project-requirements.js';

/** A fault in what the project has not chosen is not this command's business. */
export async function leniently<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (isUserError(error)) return undefined;
    throw error;
  }
}

/** The first parts of the imports that a distribution would answer. */
async function importNames(environment: Environment, { name }: Requirement): Promise<string[]> {
  const { entryPoints = [] } = (await leniently(() => environment.find(name))) ?? {};
  return entryPoints.flatMap(({ group, name, value }) => {
    if (group === FRONTEND_GROUP) return name;
    return /^calmjs\.(module|scss)$/.test(group) ? (value.split(/[.:]/)[0] ?? []) : [];
  });
}

/** By import name, how to bring in an installed package of an extra or a group that is not chosen. */
export async function adviceOnLeftOut(
  { environment, nodes }: Graph,
  { extras, groups }: ProjectRequirements,
): Promise<Map<string, string>> {
  const seen = new Set(nodes.map(({ distribution }) => distribution.key));
  const advice = new Map<string, string>();
  for (const [setting, kind, lists] of [
    ['extras', 'extra', extras],
    ['groups', 'dependency group', groups],
  ] as const) {
    for (const [list, read] of lists) {
      for (const requirement of (await leniently(read)) ?? []) {
        if (seen.has(normalizeName(requirement.name))) continue;
        seen.add(normalizeName(requirement.name));
        for (const name of await importNames(environment, requirement)) {
          advice.set(
            name,
            `${requirement.name} has it, but is only in the ${kind} ${list}. Add ${setting} = ["${list}"] under [tool.calmjs] in pyproject.toml.`,
          );
        }
      }
    }
  }
  return advice;
}
