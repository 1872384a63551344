import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { nearestName } from '../base/suggest.js';
import type { Json } from '../files/json.js';
import { isFile, isFolder, isInside, realPath } from '../files/paths.js';
import type { Pyproject } from '../python/pyproject.js';

export const OWN_FOLDER = 'frontend';

/** What `[tool.calmjs]` says of a project. Paths are absolute. */
export interface ProjectSettings {
  /** The project's own front-end folder. The usual one need not exist. */
  readonly frontendDir: string;
  /** The files that are entries wherever they lie, by name. */
  readonly entries: ReadonlyMap<string, string>;
  /** Where the application is, as in `shop:app`, for the commands that need its URLs. */
  readonly app: string | undefined;
  readonly staticDirs: readonly string[];
  readonly extras: readonly string[];
  readonly groups: readonly string[];
  readonly ignore: readonly string[];
  /** Patterns for the names of the islands that the server renders. */
  readonly ssr: readonly string[];
}

const SITE_KEYS = 'app entries extras frontend-dir frontends groups ignore ssr static-dirs';
/** The build backend reads these. */
const PACKAGING_KEYS = `artifacts backend bower-json build-calmjs-artifacts calmjs-module-registry
  calmjs-scss-module-registry editable-artifacts extras-calmjs extras-calmjs-scss npm-install
  package-json python-only`;
const KEYS = `${SITE_KEYS} ${PACKAGING_KEYS}`.split(/\s+/);
const APP_REFERENCE = /^[\p{ID_Continue}.]+(:\p{ID_Continue}+(\(\))?)?$/u;

/** The table, with `_` in a key read as `-`. */
function readTable(pyproject: Pyproject): Map<string, Json> {
  const table = new Map<string, Json>();
  for (const [written, value] of Object.entries(pyproject.table('tool', 'calmjs'))) {
    const key = written.replaceAll('_', '-');
    table.set(key, value);
    if (KEYS.includes(key)) continue;
    const near = nearestName(key, KEYS);
    const place = pyproject.placeOf(
      typeof value === 'object' && !Array.isArray(value) ? `calmjs.${written}` : written,
    );
    throw new CalmjsError(`${place}: tool.calmjs has no key ${written}`, {
      hint: near ? `Did you mean ${near}?` : `It takes ${KEYS.toSorted().join(', ')}.`,
    });
  }
  return table;
}

export function readProjectSettings(pyproject: Pyproject): ProjectSettings {
  const root = path.dirname(pyproject.file);
  const table = readTable(pyproject);

  function strings(key: string): string[] {
    const value = table.get(key) ?? [];
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
    throw new CalmjsError(
      `${pyproject.placeOf(key)}: expected tool.calmjs.${key} to be a list of strings`,
    );
  }

  function packageNames(key: string): string[] {
    const names = strings(key);
    const other = names.find((item) => !/^[\w.-]+$/.test(item));
    if (other === undefined) return names;
    throw new CalmjsError(
      `${pyproject.placeOf(`${key} =`)}: tool.calmjs.${key} has ${JSON.stringify(other)}, which is not the name of a package`,
      { hint: 'Write each name in full, without versions or extras.' },
    );
  }

  function islandPatterns(): string[] {
    const value = table.get('ssr') ?? false;
    if (typeof value === 'boolean') return value ? ['*'] : [];
    if (Array.isArray(value)) return strings('ssr');
    throw new CalmjsError(
      `${pyproject.placeOf('ssr')}: expected tool.calmjs.ssr to be true, or a list of islands`,
      { hint: 'Write ssr = ["Product", "shop/*"], for example.' },
    );
  }

  function existing(kind: 'file' | 'folder', key: string, written: Json): string {
    const place = typeof written === 'string' ? path.resolve(root, written) : '';
    if ((kind === 'file' ? isFile : isFolder)(place)) return realPath(place);
    throw new CalmjsError(
      `${pyproject.placeOf(String(written))}: tool.calmjs.${key} names ${JSON.stringify(written)}, which is not a ${kind}`,
      {
        hint: `Give its path from the folder of pyproject.toml${kind === 'file' ? ', with its extension' : ''}.`,
      },
    );
  }

  function entryFile(name: string, written: Json): string {
    if (!Array.isArray(written)) return existing('file', `entries.${name}`, written);
    throw new CalmjsError(
      `${pyproject.placeOf(String(written[0] ?? name))}: tool.calmjs.entries.${name} is a list, but an entry is one file`,
      { hint: 'Write a script that imports these files in order, and name that.' },
    );
  }

  function frontendFolder(written: Json): string {
    const folder = existing('folder', 'frontend-dir', written);
    if (!isInside(folder, realPath(root))) return folder;
    throw new CalmjsError(
      `${pyproject.placeOf('frontend-dir')}: tool.calmjs.frontend-dir names ${JSON.stringify(written)}, which holds the whole project`,
      {
        hint: 'Name the folder of the sources, such as "src", and move public/ into it. package.json and tsconfig.json can stay where they are.',
      },
    );
  }

  function application(): string | undefined {
    const value = table.get('app');
    if (value === undefined || (typeof value === 'string' && APP_REFERENCE.test(value)))
      return value;
    throw new CalmjsError(`${pyproject.placeOf('app =')}: tool.calmjs.app names no application`, {
      hint: 'Write its module and its name, as in app = "shop.main:app".',
    });
  }

  const frontendDir = table.get('frontend-dir');
  const entries = Object.entries(pyproject.table('tool', 'calmjs', 'entries'));
  return {
    frontendDir:
      frontendDir === undefined ? path.join(root, OWN_FOLDER) : frontendFolder(frontendDir),
    entries: new Map(entries.map(([name, file]) => [name, entryFile(name, file)])),
    app: application(),
    staticDirs: strings('static-dirs').map((folder) => existing('folder', 'static-dirs', folder)),
    extras: strings('extras'),
    groups: strings('groups'),
    ignore: packageNames('ignore'),
    ssr: islandPatterns(),
  };
}
