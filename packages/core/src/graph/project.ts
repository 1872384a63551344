import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isFile, isFolder, realPath } from '../files/paths.js';
import type { Distribution } from '../python/distribution.js';
import { allDistributions, type Environment } from '../python/environment.js';
import { checkFrontendName, FRONTEND_GROUP, type Frontend } from '../python/frontends.js';
import { evaluateMarker } from '../python/marker.js';
import { isStandIn, normalizeName } from '../python/names.js';
import { type Pyproject, readPyproject } from '../python/pyproject.js';
import { parseRequirement, type Requirement } from '../python/requirement.js';
import type { Graph } from './graph.js';
import { adviceOnLeftOut, leniently } from './left-out.js';
import {
  listNamed,
  type ProjectRequirements,
  readProjectRequirements,
} from './project-requirements.js';
import { OWN_FOLDER, type ProjectSettings, readProjectSettings } from './project-settings.js';
import { type ResolveOptions, resolveGraph } from './resolve-graph.js';
import { findUvLock, virtualMembersIn } from './uv-workspace.js';

export const isProject = (folder: string): boolean =>
  isFile(path.join(folder, 'pyproject.toml')) || isFolder(path.join(folder, OWN_FOLDER));

export const declaresSomething = ({ name, entryPoints, metadataPath }: Distribution): boolean =>
  !isStandIn(name) &&
  (entryPoints.some(({ group }) => group.startsWith('calmjs.')) ||
    isFile(path.join(metadataPath, 'package.json')));

async function declaringDistributions(environment: Environment): Promise<Requirement[]> {
  return (await allDistributions(environment))
    .filter(declaresSomething)
    .map(({ key }) => key)
    .sort()
    .map(parseRequirement);
}

/** As installed metadata has it, so that `shop[web]` means the same wherever it is written. */
function underExtra(extra: string, requirement: Requirement): Requirement {
  const condition = { left: { variable: 'extra' }, operator: '==', right: { text: extra } };
  const { marker } = requirement;
  return {
    ...requirement,
    marker: marker ? { join: 'and', terms: [marker, condition] } : condition,
  };
}

async function asMetadata(
  pyproject: Pyproject,
  { always, extras, groups }: ProjectRequirements,
  settings: ProjectSettings,
  environment: Environment,
  installed: Distribution | undefined,
): Promise<Pick<Distribution, 'extras' | 'requirements'>> {
  const requirements = [...(always ?? (await declaringDistributions(environment)))];
  // A build backend may compute the extras, and then only the installed project has them.
  const names = extras.size === 0 && installed ? installed.extras.map(normalizeName) : [];
  if (names.length > 0) {
    const values = { ...environment.interpreter.markers, extra: '' };
    const optional = installed?.requirements.filter(
      ({ marker }) => marker && !evaluateMarker(marker, values),
    );
    requirements.push(...(optional ?? []));
  }
  for (const [extra, read] of extras) {
    const list = await leniently(read);
    if (list) names.push(extra);
    requirements.push(...(list ?? []).map((item) => underExtra(extra, item)));
  }
  const isComputed = [pyproject.value('project', 'dynamic')]
    .flat()
    .includes('optional-dependencies');
  for (const extra of settings.extras.filter((item) => !names.includes(normalizeName(item)))) {
    const place = pyproject.placeOf('extras');
    if (!isComputed || extras.size > 0) listNamed(extras, 'extra', extra, place);
    throw new CalmjsError(
      `${place}: the extras are dynamic, and none named ${extra} is installed`,
      {
        hint: `Install the project, as in pip install -e '.[${extra}]', so that its build backend lists them.`,
      },
    );
  }
  for (const group of settings.groups)
    requirements.push(
      ...listNamed(groups, 'dependency group', group, pyproject.placeOf('groups =')),
    );
  return { extras: names, requirements };
}

/** A project without a name is called after its folder, but never as something installed is. */
function nameOf(pyproject: Pyproject, root: string, { names }: Environment): string {
  const given = pyproject.value('project', 'name') ?? pyproject.value('tool', 'poetry', 'name');
  const written = typeof given === 'string' ? given : path.basename(root);
  const name = written.replace(/[^\w.-]+/g, '-').replace(/^[\W_]+|[\W_]+$/g, '') || 'project';
  const isTaken = isStandIn(name) || (given === undefined && names.includes(normalizeName(name)));
  return isTaken ? `${name}-project` : name;
}

/** The project's own entry points are read from its file, so it need not be installed. */
function packagedFolders(
  pyproject: Pyproject,
  root: string,
  owner: string,
  installed: Distribution | undefined,
): Frontend[] {
  return Object.entries(pyproject.table('project', 'entry-points', FRONTEND_GROUP)).flatMap(
    ([name, module]) => {
      checkFrontendName(name, pyproject.placeOf(name));
      const folder = ['src', '.']
        .map((base) => path.join(root, base, ...String(module).split('.')))
        .find(isFolder);
      if (folder) return [{ name, path: realPath(folder), owner }];
      // In another layout, the installed project says where it is.
      const isInstalled = installed?.entryPoints.some(
        (entry) => entry.group === FRONTEND_GROUP && entry.name === name && entry.value === module,
      );
      if (isInstalled) return [];
      throw new CalmjsError(
        `${pyproject.placeOf(String(module))}: the front-end folder ${module} is not in ${root} or its src`,
        {
          hint: 'Correct the entry point, or install the project.',
        },
      );
    },
  );
}

function appFolders(pyproject: Pyproject, root: string, owner: string): Frontend[] {
  return Object.entries(pyproject.table('tool', 'calmjs', 'frontends')).map(([name, written]) => {
    const place = pyproject.placeOf(typeof written === 'string' ? written : name);
    checkFrontendName(name, place);
    if (typeof written === 'string' && isFolder(path.resolve(root, written))) {
      return { name, path: realPath(path.resolve(root, written)), owner };
    }
    throw new CalmjsError(
      `${place}: the front-end folder ${name} is ${written}, which is not a folder`,
      {
        hint: 'Give its path from the folder of pyproject.toml, as in blog = "blog/frontend".',
      },
    );
  });
}

/** Describes a project that is never installed, so that its dependencies count. */
async function readMember(
  key: string,
  folder: string,
  { names }: Environment,
): Promise<Distribution> {
  const pyproject = await readPyproject(path.join(folder, 'pyproject.toml'));
  const { always = [], extras } = readProjectRequirements(pyproject, names);
  const optional = [...extras].flatMap(([extra, read]) =>
    read().map((item) => underExtra(extra, item)),
  );
  return {
    name: key,
    key,
    version: String(pyproject.value('project', 'version') ?? '0'),
    location: folder,
    metadataPath: path.join(folder, `${key}.dist-info`),
    archive: undefined,
    extras: [...extras.keys()],
    requirements: [...always, ...optional],
    entryPoints: [],
  };
}

/** Also finds the project itself, and the members of its uv workspace that are no packages. */
function finderFor(project: Distribution, root: string, environment: Environment) {
  const uninstalled = new Map([[project.key, project]]);
  return async (name: string): Promise<Distribution | undefined> => {
    const key = normalizeName(name);
    const found = uninstalled.get(key) ?? (await environment.find(name));
    if (found) return found;
    const lockFile = findUvLock(root);
    const folder = lockFile && (await virtualMembersIn(lockFile)).get(key);
    if (folder) uninstalled.set(key, await readMember(key, folder, environment));
    return uninstalled.get(key);
  };
}

/** uv and Poetry know which names are folders or private packages. pip would ask PyPI for those. */
function syncCommandOf(pyproject: Pyproject, root: string, { extras, groups }: ProjectSettings) {
  const flags = (flag: string, names: readonly string[]): string =>
    names.map((name) => ` ${flag} ${name}`).join('');
  if (pyproject.value('tool', 'poetry', 'dependencies'))
    return `poetry install${flags('--extras', extras)}${flags('--with', groups)}`;
  const usesUv = pyproject.value('tool', 'uv', 'sources') || findUvLock(root);
  return usesUv ? `uv sync${flags('--extra', extras)}${flags('--group', groups)}` : undefined;
}

/** The graph of the project in a folder. The project comes last, and need not be installed. */
export async function resolveProject(
  environment: Environment,
  root: string,
  options: ResolveOptions = {},
): Promise<Graph> {
  const pyproject = await readPyproject(path.join(root, 'pyproject.toml'));
  const settings = readProjectSettings(pyproject);
  const name = nameOf(pyproject, root, environment);
  const key = normalizeName(name);
  const installed = await environment.find(name);
  const packaged = packagedFolders(pyproject, root, name, installed);
  const listed = readProjectRequirements(pyproject, environment.names);
  const project: Distribution = {
    version: String(pyproject.value('project', 'version') ?? installed?.version ?? '0'),
    name,
    key,
    location: installed?.location ?? root,
    metadataPath: installed?.metadataPath ?? path.join(root, `${key}.dist-info`),
    archive: installed?.archive,
    ...(await asMetadata(pyproject, listed, settings, environment, installed)),
    entryPoints: (installed?.entryPoints ?? []).filter(
      (entry) =>
        entry.group !== FRONTEND_GROUP || !packaged.some((item) => item.name === entry.name),
    ),
  };
  const syncCommand = syncCommandOf(pyproject, root, settings);
  const graph = await resolveGraph(
    { ...environment, find: finderFor(project, root, environment) },
    [`${name}[${settings.extras.join(',')}]`],
    { ...options, mayBeMissing: settings.ignore, syncCommand },
  );
  const own = settings.frontendDir;
  const frontends = [
    ...graph.frontends,
    ...packaged,
    ...appFolders(pyproject, root, name),
    ...(isFolder(own) ? [{ name: '', path: realPath(own), owner: name }] : []),
  ];
  return {
    ...graph,
    frontends,
    projectRoot: root,
    syncCommand,
    isUnlisted: !listed.always,
    settings,
    leftOut: await adviceOnLeftOut(graph, listed),
  };
}
