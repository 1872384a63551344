// Searches a source tree for its Python packages and their static/ folders.
import path from 'node:path';
import { isFile, isFolder, listFolder, realPath } from '../files/paths.js';
import { readTextSilently } from '../files/text.js';

/** Deep enough for `src/company/product/apps/shop/plugins/cart/static`. */
const MAX_DEPTH = 8;
const NEVER_AN_APP = new Set([
  'node_modules',
  'bower_components',
  '__pycache__',
  'tests',
  'static',
]);
/** These hold no sources, unless they are packages. */
const SELDOM_AN_APP = new Set(
  'build dist docs htmlcov media staticfiles templates locale'.split(' '),
);
/** An environment, another project, or what calmjs or collectstatic wrote. */
const FOREIGN_MARKS = new Set(
  'pyvenv.cfg conda-meta pyproject.toml calmjs_artifacts.json staticfiles.json'.split(' '),
);

export const isPackageName = (name: string): boolean =>
  /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && name !== '__pycache__';

function subfolders(folder: string): string[] {
  const isPackage = (name: string): boolean => isFile(path.join(folder, name, '__init__.py'));
  return listFolder(folder)
    .filter((item) => item.isDirectory() || (item.isSymbolicLink() && isPackage(item.name)))
    .map(({ name }) => name)
    .filter((name) => !NEVER_AN_APP.has(name) && !/^\.|^(site|dist)-packages$/.test(name))
    .filter((name) => !SELDOM_AN_APP.has(name) || isPackage(name))
    .sort();
}

const namesIn = (folder: string): string[] => listFolder(folder).map(({ name }) => name);
const isForeign = (names: readonly string[]): boolean =>
  !names.includes('__init__.py') && names.some((name) => FOREIGN_MARKS.has(name));
const hasPython = (names: readonly string[]): boolean => names.some((name) => name.endsWith('.py'));

/** The top-level packages in a folder. In one that holds nothing else, a package needs no module. */
export function packagesIn(base: string, holdsOnlyPackages = false): string[] {
  function holdsPython(folder: string, depth: number): boolean {
    const names = namesIn(folder);
    if (isForeign(names)) return false;
    if (holdsOnlyPackages || hasPython(names)) return true;
    return (
      depth > 0 &&
      subfolders(folder).some((name) => holdsPython(path.join(folder, name), depth - 1))
    );
  }
  return subfolders(base).filter(
    (name) => isPackageName(name) && holdsPython(path.join(base, name), 2),
  );
}

export interface StaticSearch {
  /** Each `static` folder, with links followed. */
  readonly found: readonly string[];
  /** Where one would have counted. */
  readonly probed: readonly string[];
  /** The files that may be Django's settings. */
  readonly settings: readonly string[];
}

/** The `static` folders at any depth. In a project, they count only inside Python code's folders. */
export function searchStatic(top: string, kind: 'package' | 'project'): StaticSearch {
  const probed: string[] = [];
  const settings: string[] = [];
  function visit(folder: string, depth: number, isInPackage: boolean): void {
    const names = namesIn(folder);
    if (depth > 0 && isForeign(names)) return;
    const isApp = isInPackage || (depth > 0 && hasPython(names));
    if (isApp || depth === 0) probed.push(path.join(folder, 'static'));
    const isSettings = (name: string): boolean =>
      name.endsWith('.py') && (name.includes('settings') || path.basename(folder) === 'settings');
    settings.push(...names.filter(isSettings).map((name) => path.join(folder, name)));
    if (depth === MAX_DEPTH) return;
    for (const name of subfolders(folder)) visit(path.join(folder, name), depth + 1, isApp);
  }
  visit(top, 0, kind === 'package');
  return { found: probed.filter(isFolder).map(realPath), probed, settings };
}

/** Nobody writes these by hand: the manifest of hashed names, and a licence among the admin's files. */
const COLLECTED_MARKS = ['staticfiles.json', 'admin/js/vendor/jquery/LICENSE.txt'];
const STATIC_ROOT =
  /^STATIC_ROOT *= *(?:str\(|os\.path\.join\()?BASE_DIR *[/,] *['"]([\w/.-]+)['"]\)? *(?:#|$)/m;

/** Tells a folder that collectstatic fills. Its files are copies, and may be old. */
export function collectedTest(
  root: string,
  { settings }: StaticSearch,
  probed: Set<string>,
): (folder: string) => boolean {
  for (const file of settings) probed.add(file);
  const texts = settings.filter(isFile).map((file) => ({ file, text: readTextSilently(file) }));
  // Some settings make one folder a source in development and the target in production.
  const isPlain = !texts.some(({ text }) => /^[ \t]*STATICFILES_DIRS\b/m.test(text));
  const declared = (isPlain ? texts : []).flatMap(({ file, text }) => {
    const name = STATIC_ROOT.exec(text)?.[1];
    const bases = ['../..', '../../..'].map((way) => path.join(file, way));
    const base = bases.find((folder) => isFile(path.join(folder, 'manage.py'))) ?? root;
    return name ? [realPath(path.join(base, name))] : [];
  });
  return (folder) => {
    const marks = COLLECTED_MARKS.map((name) => path.join(folder, name));
    for (const mark of marks) probed.add(mark);
    return declared.includes(folder) || marks.some(isFile);
  };
}
