import path from 'node:path';
import { isFolder, joinInside } from '../files/paths.js';
import { escapeRegExp, reachableFiles } from '../registry/pattern-reach.js';
import { embeddedUrl } from './embedded-files.js';
import { foldersFor } from './frontend-names.js';
import { npmPackageFolder, npmPackageName } from './npm-names.js';
import { isInStaticTree, isPythonName } from './python-requests.js';
import { isRelative, isScript } from './requests.js';
import type { ImportStyle, Inventory, Resolver } from './types.js';

/** What a computed import such as `./words/${name}.js` can mean. */
export interface PatternMatches {
  /** Each spelling that leads to a module. */
  readonly requests: readonly string[];
  /** The folders that were searched. None when the pattern does not say where to look. */
  readonly listed: readonly string[];
}

type Searchable = Inventory & { readonly resolver: Resolver };

function foldersOf(build: Searchable, start: string, importer: string): string[] {
  if (isPythonName(build, start)) return build.pythonFiles.placesOf(start);
  if (isRelative(start)) {
    const folder = path.resolve(path.dirname(importer), start);
    const merged = isInStaticTree(build, importer) && build.pythonFiles.staticAt(folder);
    return merged ? build.pythonFiles.placesOf(merged.name) : [folder];
  }
  const inFrontends = foldersFor(build, `${start}any`).map(({ folder, rest }) =>
    path.join(folder, rest, '..'),
  );
  const name = npmPackageName(start);
  const inNpm =
    build.npm.has(name) &&
    joinInside(npmPackageFolder(build.workingDir, name), `.${start.slice(name.length)}`);
  return inFrontends.length === 0 && inNpm ? [inNpm] : inFrontends;
}

/** The ways to import a file: with its extension, without, as TypeScript has it, and as a folder. */
function spellings(name: string): string[] {
  if (!isScript(name) && !name.endsWith('.json')) return [name];
  const stem = name.replace(/\.\w+$/, '');
  return [name, name.replace(/\.([cm]?)tsx?$/, '.$1js'), stem, stem.replace(/\/index$/, '')];
}

/** The folder that a pattern starts with, and a test for whole names. */
function readPattern(texts: readonly string[]): { start: string; pattern: RegExp } {
  const [first = ''] = texts;
  const start = first.slice(0, first.lastIndexOf('/') + 1);
  // With no folder named, all of a package would come along, tests and plugins too.
  const any = /^(\.\.?\/)+$/.test(start) ? '[^/]*' : '.*';
  return { start, pattern: new RegExp(`^${texts.map(escapeRegExp).join(any)}$`, 's') };
}

/** For a `new URL()` of a template: the code of a function from each name to its `data:` URL. */
export function matchUrlPattern(build: Searchable, texts: readonly string[], importer: string) {
  const { start, pattern } = readPattern(texts);
  const listed = foldersOf(build, isPythonName(build, start) ? start : `./${start}`, importer);
  const { graph } = build.pythonFiles;
  const names = listed
    .flatMap((folder) => reachableFiles(graph, folder, start))
    .map(({ name }) => name);
  const found = [...new Set(names)]
    .filter((name) => pattern.test(name) && !isScript(name))
    .flatMap((name) => {
      const file = build.resolver.resolveUrl(name, importer);
      return file ? [{ name, file }] : [];
    });
  const rows = found.map(({ name, file }) => [name, embeddedUrl(file)]);
  return {
    code: `function (name) { return new Map(${JSON.stringify(rows)}).get(name) || name; }`,
    files: found.map(({ file }) => file),
    listed,
  };
}

/** `texts` are the fixed parts of the name, with something computed between each two. */
export function matchPattern(
  build: Searchable,
  texts: readonly string[],
  importer: string,
  style: ImportStyle,
): PatternMatches {
  const [, last = '', query = ''] = /^([^?]*)(\?.*)?$/s.exec(texts.at(-1) ?? '') ?? [];
  const { start, pattern } = readPattern([...texts.slice(0, -1), last]);
  if (!start || texts.some((text) => text.includes('!'))) return { requests: [], listed: [] };
  const { resolver } = build;
  const namesType = /\.\w+$/.test(last);

  const listed = foldersOf(build, start, importer);
  const requests = listed.filter(isFolder).flatMap((folder) => {
    const isExported = build.exportedFolders.includes(folder);
    return reachableFiles(build.pythonFiles.graph, folder)
      .filter(({ name }) => namesType || isScript(name) || name.endsWith('.json'))
      .filter(({ name }) => !/\.d\.[cm]?ts$|(^|\/)package\.json$/.test(name))
      .filter(
        ({ name, file }) => !(isExported && /^[^/]*\.mjs$/.test(name)) || resolver.sourceAt(file),
      )
      .flatMap(({ name }) => spellings(start + name))
      .filter((request) => pattern.test(request))
      .filter((request) => {
        const found = resolver.resolve(request, importer, style);
        // A name that two packages dispute stays, so that importing it says so.
        return found.kind !== 'missing' || found.isRefused;
      });
  });
  return { requests: [...new Set(requests)].map((request) => request + query), listed };
}

/** For a relative pattern that leads nowhere. `place` is the owner, file and line. */
export const describeUnmatched = (place: string, texts: readonly string[]): string =>
  `${place}: no file matches '${texts.join('*')}', so this will fail when it runs`;
