import path from 'node:path';
import type { Assessment } from '../artifact/freshness.js';
import { isJsonObject, type Json } from '../files/json.js';
import { isFile, isInside, toPosix } from '../files/paths.js';
import { readTextIfAny } from '../files/text.js';
import { lockFilesIn } from '../managers/npm-project.js';
import type { Distribution } from '../python/distribution.js';
import { editableProjectOf } from '../python/editable.js';
import { normalizeName } from '../python/names.js';
import { type Pyproject, readPyproject } from '../python/pyproject.js';
import type { Finding } from './finding.js';

/** What uv looks at until `cache-keys` replaces the list. */
const DEFAULT_KEYS = ['pyproject.toml', 'setup.py', 'setup.cfg'];

const listOf = (value: Json | undefined): readonly Json[] => (Array.isArray(value) ? value : []);

function buildsOnInstall(root: string, pyproject: Pyproject): boolean {
  const setting = (key: string): Json | undefined =>
    pyproject.value('tool', 'calmjs', key) ??
    pyproject.value('tool', 'calmjs', key.replaceAll('_', '-'));
  const isAsked =
    setting('build_calmjs_artifacts') ??
    (setting('artifacts') !== undefined ||
      /build_calmjs_artifacts\W+True/.test(readTextIfAny(path.join(root, 'setup.py'))));
  return isAsked === true && setting('editable_artifacts') !== false;
}

/** The project's files that the artifacts are made from, by their path in it. */
function ownInputs(root: string, owner: string, assessments: readonly Assessment[]): string[] {
  const read = assessments.flatMap(({ inventory, otherInputs }) =>
    [
      ...inventory.sources.filter((source) => source.owner === owner).map(({ file }) => file),
      ...otherInputs().filter((file) => !file.split(path.sep).includes('site-packages')),
    ].filter((file) => isInside(root, file) && !inventory.paths.isInstalled(file)),
  );
  const settings = [...DEFAULT_KEYS.map((name) => path.join(root, name)), ...lockFilesIn(root)]
    .filter(isFile)
    .map((file) => path.basename(file));
  const names = read.map((file) => toPosix(path.relative(root, file)));
  return [...new Set([...settings, ...names.filter((name) => !name.startsWith('.calmjs/'))])];
}

/** A pattern that takes in new files too, and not `__pycache__`, which would never be fresh. */
function patternFor(name: string, frontends: readonly string[]): string {
  const frontend = frontends.find((folder) => name.startsWith(`${folder}/`));
  if (frontend) return `${frontend}/**/*`;
  const { dir, ext } = path.posix.parse(name);
  return dir && ext ? `${dir}/*${ext}` : name;
}

/** uv keeps the wheel of an editable install, and with it the artifacts as they were then. */
export async function checkUvCache(
  { name, key, metadataPath }: Distribution,
  assessments: readonly Assessment[],
): Promise<Finding[]> {
  const root = editableProjectOf(metadataPath);
  const installer = readTextIfAny(path.join(metadataPath, 'INSTALLER')).trim();
  if (!root || installer !== 'uv' || assessments.length === 0) return [];
  const pyproject = await readPyproject(path.join(root, 'pyproject.toml'));
  const uvToml = await readPyproject(path.join(root, 'uv.toml'));
  const setting = (option: string) => uvToml.value(option) ?? pyproject.value('tool', 'uv', option);
  const isAlwaysBuilt = listOf(setting('reinstall-package')).some(
    (item) => normalizeName(String(item)) === key,
  );
  if (isAlwaysBuilt || !buildsOnInstall(root, pyproject)) return [];

  // uv takes these from pyproject.toml alone.
  const written = pyproject.value('tool', 'uv', 'cache-keys');
  const keys = listOf(written).flatMap((item) => {
    const pattern = isJsonObject(item) ? item.file : item;
    return typeof pattern === 'string' && pattern ? [path.posix.normalize(pattern)] : [];
  });
  const { default: picomatch } = await import('picomatch');
  const isKey = picomatch(written === undefined ? DEFAULT_KEYS : keys, { dot: true });
  const inputs = ownInputs(root, name, assessments);
  const unseen = inputs.filter((file) => !isKey(file));
  if (unseen.length === 0) return [];

  const frontends = assessments
    .flatMap(({ inventory }) => inventory.frontends)
    .map((frontend) => toPosix(path.relative(root, frontend.path)));
  const patterns = (written === undefined ? inputs : unseen).map((file) =>
    patternFor(file, frontends),
  );
  const list = [...new Set(patterns)]
    .map((file) => `{ file = ${JSON.stringify(file)} }`)
    .join(', ');
  return [
    {
      level: 'warning',
      check: 'uv-cache',
      message: `uv does not see a change to ${unseen[0]}, so uv sync can bring back old artifacts of ${name}`,
      fix:
        written === undefined
          ? `Add under [tool.uv] in ${pyproject.file}: cache-keys = [${list}]`
          : `Add to tool.uv.cache-keys in ${pyproject.file}: ${list}`,
    },
  ];
}
