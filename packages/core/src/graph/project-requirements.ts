// What a project requires: by PEP 621, by PEP 735's dependency groups, and by Poetry's tables.
import { CalmjsError } from '../base/errors.js';
import { nearestName } from '../base/suggest.js';
import { isJsonObject, type Json, type JsonObject } from '../files/json.js';
import { parseAt } from '../python/entry-points.js';
import { normalizeName } from '../python/names.js';
import type { Pyproject } from '../python/pyproject.js';
import { parseRequirement, type Requirement } from '../python/requirement.js';

/** By normalised name. Each is read only when it is asked for, so a faulty one harms no other. */
export type RequirementLists = ReadonlyMap<string, () => Requirement[]>;

export interface ProjectRequirements {
  /** Undefined when the file does not list them. */
  readonly always: Requirement[] | undefined;
  readonly extras: RequirementLists;
  readonly groups: RequirementLists;
}

function parseList(pyproject: Pyproject, keys: string[], listed: Json | undefined): Requirement[] {
  if (!Array.isArray(listed) || listed.some((item) => typeof item !== 'string')) {
    throw new CalmjsError(
      `${pyproject.placeOf(keys.at(-1) ?? '')}: expected ${keys.join('.')} to be a list of strings`,
    );
  }
  return listed.map((text: string) =>
    parseAt(pyproject.placeOf(text), () => parseRequirement(text.trim())),
  );
}

const listOf = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? value : value ? [value] : [];

/** Poetry has its own grammar of versions, and has seen to those. Only names and extras count here. */
function poetryRequirements(
  pyproject: Pyproject,
  table: JsonObject,
  isInstalled: (name: string) => boolean,
  wants: (name: string, options: JsonObject) => boolean = (_, { optional }) => !optional,
): Requirement[] {
  return Object.entries(table).flatMap(([name, value]) =>
    listOf(value).flatMap((choice) => {
      const options = isJsonObject(choice) ? choice : {};
      const { extras, markers, python, platform } = options;
      const wasLeftOut = (python || platform) && !isInstalled(name);
      if (name === 'python' || wasLeftOut || !wants(name, options)) return [];
      const text = `${name}[${listOf(extras).join(',')}]${markers ? `; ${markers}` : ''}`;
      return parseAt(pyproject.placeOf(name), () => parseRequirement(text));
    }),
  );
}

/** Refuses a name that is not among the lists, where `place` asks for it. */
export function listNamed(
  lists: RequirementLists,
  kind: string,
  name: string,
  place: string,
): Requirement[] {
  const list = lists.get(normalizeName(name));
  if (list) return list();
  const near = nearestName(normalizeName(name), [...lists.keys()]);
  throw new CalmjsError(`${place}: the project has no ${kind} named ${name}`, {
    hint: near ? `Did you mean ${near}?` : `It has ${[...lists.keys()].join(', ') || 'none'}.`,
  });
}

function readGroups(
  pyproject: Pyproject,
  isInstalled: (name: string) => boolean,
): RequirementLists {
  const [standard, ofPoetry] = [
    pyproject.table('dependency-groups'),
    pyproject.table('tool', 'poetry', 'group'),
  ];
  const oldDev = pyproject.table('tool', 'poetry', 'dev-dependencies');
  const groups = new Map<string, () => Requirement[]>();
  const open: string[] = [];
  const include = (name: Json): Requirement[] =>
    listNamed(groups, 'dependency group', String(name), pyproject.placeOf(`"${name}"`));

  function expand(key: string): Requirement[] {
    const named = (table: JsonObject): string[] =>
      Object.keys(table).filter((name) => normalizeName(name) === key);
    const [name, twin] = named(standard);
    if (twin)
      throw new CalmjsError(
        `${pyproject.placeOf(twin)}: ${name} and ${twin} name one dependency group`,
      );
    const items = name === undefined ? [] : standard[name];
    const keys = ['dependency-groups', name ?? key];
    return [
      ...(Array.isArray(items) ? items : [{}]).flatMap((item: Json) =>
        isJsonObject(item) && item['include-group']
          ? include(item['include-group'])
          : parseList(pyproject, keys, [item]),
      ),
      ...named(ofPoetry).flatMap((group) => [
        ...listOf(pyproject.value('tool', 'poetry', 'group', group, 'include-groups')).flatMap(
          include,
        ),
        ...poetryRequirements(
          pyproject,
          pyproject.table('tool', 'poetry', 'group', group, 'dependencies'),
          isInstalled,
        ),
      ]),
      ...(key === 'dev' ? poetryRequirements(pyproject, oldDev, isInstalled) : []),
    ];
  }
  const names = [
    ...Object.keys(standard),
    ...Object.keys(ofPoetry),
    ...(Object.keys(oldDev).length > 0 ? ['dev'] : []),
  ];
  for (const name of names) {
    const key = normalizeName(name);
    groups.set(key, () => {
      if (open.includes(key))
        throw new CalmjsError(
          `${pyproject.placeOf(name)}: the dependency group ${key} includes itself: ${[...open, key].join(' -> ')}`,
        );
      open.push(key);
      try {
        return expand(key);
      } finally {
        open.pop();
      }
    });
  }
  return groups;
}

export function readProjectRequirements(
  pyproject: Pyproject,
  installed: readonly string[],
): ProjectRequirements {
  const isInstalled = (name: string): boolean => installed.includes(normalizeName(name));
  const listed = pyproject.value('project', 'dependencies');
  const ofPoetry = pyproject.table('tool', 'poetry', 'dependencies');
  const hasPoetry = pyproject.value('tool', 'poetry', 'dependencies') !== undefined;

  const extras = new Map<string, () => Requirement[]>();
  for (const [name, members] of Object.entries(pyproject.table('tool', 'poetry', 'extras'))) {
    const keys = listOf(members).map((member) => normalizeName(String(member)));
    extras.set(normalizeName(name), () =>
      poetryRequirements(pyproject, ofPoetry, isInstalled, (item) =>
        keys.includes(normalizeName(item)),
      ),
    );
  }
  for (const [name, list] of Object.entries(pyproject.table('project', 'optional-dependencies')))
    extras.set(normalizeName(name), () =>
      parseList(pyproject, ['project', 'optional-dependencies', name], list),
    );

  // Beside the standard list, Poetry's table only says where to get what that names.
  const always =
    listed !== undefined
      ? parseList(pyproject, ['project', 'dependencies'], listed)
      : hasPoetry
        ? poetryRequirements(pyproject, ofPoetry, isInstalled)
        : undefined;
  return { always, extras, groups: readGroups(pyproject, isInstalled) };
}
