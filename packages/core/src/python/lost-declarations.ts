// A build without calmjs-bridge drops a project's declarations, and succeeds.
import path from 'node:path';
import { isUserError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { isJsonObject } from '../files/json.js';
import { isFile, statOf } from '../files/paths.js';
import { readTextIfAny, splitLines } from '../files/text.js';
import type { Distribution } from './distribution.js';
import { localProject } from './editable.js';
import type { Environment } from './environment.js';
import { pipCommand } from './pip-commands.js';
import { type Pyproject, readPyproject } from './pyproject.js';
import { passedKeywords } from './setup-keywords.js';

const METADATA_FILES: Readonly<Record<string, string>> = {
  package_json: 'package.json',
  bower_json: 'bower.json',
  extras_calmjs: 'extras_calmjs.json',
  extras_calmjs_scss: 'extras_calmjs_scss.json',
  calmjs_module_registry: 'calmjs_module_registry.txt',
  calmjs_scss_module_registry: 'calmjs_scss_module_registry.txt',
  artifacts: 'calmjs_artifact_options.json',
};
const SETUP_KEYWORDS = Object.keys(METADATA_FILES).filter((keyword) => keyword !== 'artifacts');
const BRIDGE = 'calmjs-bridge';

export interface LostDeclarations {
  /** The distribution's name. */
  readonly owner: string;
  readonly message: string;
  readonly fix: string;
}

interface Project {
  readonly root: string;
  readonly isEditable: boolean;
}

interface Declared {
  readonly keyword: string;
  readonly place: string;
}

const hasMetadata = ({ metadataPath }: Distribution, keyword: string): boolean =>
  isFile(path.join(metadataPath, METADATA_FILES[keyword] ?? ''));

function projectOf(distribution: Distribution): Project | undefined {
  const { metadataPath, location } = distribution;
  // `setup.py develop` leaves an .egg-info with no version in the project, or in its src/.
  if (!/^[^-]+\.egg-info$/.test(path.basename(metadataPath))) return localProject(distribution);
  const root = [location, path.dirname(location)].find((folder) =>
    ['setup.py', 'setup.cfg', 'pyproject.toml'].some((name) => isFile(path.join(folder, name))),
  );
  return root === undefined ? undefined : { root, isEditable: true };
}

function inSetupPy(distribution: Distribution, root: string): Declared[] {
  const file = path.join(root, 'setup.py');
  const source = readTextIfAny(file);
  const isOurs = distribution.entryPoints.some(({ group }) => group.startsWith('calmjs.'));
  const wasRead = SETUP_KEYWORDS.some((keyword) => hasMetadata(distribution, keyword));
  const mayTrustKeys = !wasRead && (isOurs || source.includes('calmjs'));
  return passedKeywords(source, SETUP_KEYWORDS)
    .filter(({ isArgument }) => isArgument || mayTrustKeys)
    .map(({ keyword, line }) => ({ keyword, place: `${file}:${line}` }));
}

function inSetupCfg(root: string): Declared[] {
  const file = path.join(root, 'setup.cfg');
  let section = '';
  return splitLines(readTextIfAny(file)).flatMap((line, index) => {
    section = /^\[(.*)\]/.exec(line)?.[1] ?? section;
    const keyword = /^(\w+)\s*[=:]/.exec(line)?.[1] ?? '';
    const isDeclared = section === 'options' && SETUP_KEYWORDS.includes(keyword);
    return isDeclared ? [{ keyword, place: `${file}:${index + 1}` }] : [];
  });
}

function inPyproject(pyproject: Pyproject): Declared[] {
  return Object.entries(pyproject.table('tool', 'calmjs')).flatMap(([key, value]) => {
    const keyword = key.replaceAll('-', '_');
    const isEmpty = isJsonObject(value) && Object.keys(value).length === 0;
    const written = isJsonObject(value) && keyword === 'artifacts' ? `calmjs.${key}` : key;
    return Object.hasOwn(METADATA_FILES, keyword) && !isEmpty
      ? [{ keyword, place: pyproject.placeOf(written) }]
      : [];
  });
}

function howToMend(
  environment: Environment,
  distribution: Distribution,
  { root, isEditable }: Project,
  pyproject: Pyproject,
): string {
  const pip = (action: 'install' | 'reinstall', ...operands: string[]): string =>
    pipCommand(environment, distribution, action, operands);
  const target = isEditable ? ['-e', root] : [root];
  const backend = String(pyproject.value('build-system', 'build-backend') ?? 'setuptools');
  const isListed = /calmjs[-_.]bridge/i.test(String(pyproject.value('build-system', 'requires')));
  const listing = `add "${BRIDGE}" to requires under [build-system] in ${pyproject.file}`;
  if (backend.startsWith('setuptools')) {
    const absent = ['setuptools', 'wheel'].filter((name) => !environment.names.includes(name));
    const commands = [
      ...(absent.length > 0 ? [pip('install', ...absent)] : []),
      pip('reinstall', '--no-build-isolation', ...target),
    ];
    const first = environment.names.includes(BRIDGE) ? 'Run' : `Install ${BRIDGE}, and run`;
    return `${first}: ${commands.join(' && ')}${isListed ? '' : `\n  For later installs, ${listing}.`}`;
  }
  const isHooked =
    backend.startsWith('calmjs_bridge.') ||
    pyproject.value('tool', 'hatch', 'build', 'hooks', 'calmjs') !== undefined;
  const wrapping = `set build-backend = "calmjs_bridge.backend", and backend = "${backend}" under [tool.calmjs]`;
  const edits = isHooked ? '' : `${backend} ignores them: ${listing}, ${wrapping}.\n  `;
  return `${edits}With --find-links for the folder of the ${BRIDGE} wheel, run: ${pip('reinstall', ...target)}`;
}

const keywordsOf = (declared: readonly Declared[]): string =>
  [...new Set(declared.map(({ keyword }) => keyword))].join(', ');

/** A site's project need not be installed, but then it has no metadata to declare anything in. */
async function unreadBy({ name, location }: Distribution): Promise<LostDeclarations[]> {
  const pyproject = await readPyproject(path.join(location, 'pyproject.toml'));
  const unread = inPyproject(pyproject).filter(({ keyword }) => keyword !== 'artifacts');
  if (!unread[0] || pyproject.value('project', 'name') === undefined) return [];
  return [
    {
      owner: name,
      message: `${unread[0].place}: ${name} declares ${keywordsOf(unread)}, which is not read until it is installed`,
      fix: `Run pip install -e . in ${location}, or list its npm packages in frontend/package.json.`,
    },
  ];
}

async function lostBy(
  environment: Environment,
  distribution: Distribution,
): Promise<LostDeclarations[]> {
  if (!statOf(distribution.metadataPath)) return unreadBy(distribution);
  const project = projectOf(distribution);
  if (!project) return [];
  const file = path.join(project.root, 'pyproject.toml');
  const lost = [
    ...inSetupPy(distribution, project.root),
    ...inSetupCfg(project.root),
    // The TOML parser is loaded only for a file that can declare something.
    ...(readTextIfAny(file).includes('calmjs') ? inPyproject(await readPyproject(file)) : []),
  ].filter(({ keyword }) => !hasMetadata(distribution, keyword));
  if (!lost[0]) return [];
  return [
    {
      owner: distribution.name,
      message: `${lost[0].place}: ${distribution.name} declares ${keywordsOf(lost)}, which its installed metadata lacks`,
      fix: howToMend(environment, distribution, project, await readPyproject(file)),
    },
  ];
}

/** Warns of each distribution that lacks what the folder that it was installed from declares. */
export async function findLostDeclarations(
  environment: Environment,
  distributions: readonly Distribution[],
  log: Logger,
): Promise<LostDeclarations[]> {
  const found = distributions.map((distribution) =>
    lostBy(environment, distribution).catch((error: unknown) => {
      // What is installed stays usable while its project is unreadable or half edited.
      if (isUserError(error)) return [];
      throw error;
    }),
  );
  const lost = (await Promise.all(found)).flat();
  for (const { message, fix } of lost) log.warn(`${message}\n  ${fix}`);
  return lost;
}
