// The files that the patterns of import.meta.glob match, under the keys that Vite gives them.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import {
  compareText,
  isFile,
  isFolder,
  isInside,
  realPath,
  toPosix,
} from '@calmjs/core/internal/files';
import { ownFolder } from '@calmjs/core/internal/graph';
import { isRelative } from '@calmjs/core/internal/resolve';
import picomatch from 'picomatch';
import { globSync } from 'tinyglobby';
import type { SourceFile } from '../../site/language.js';
import type { Site } from '../../site/site.js';
import { listTemplates } from '../../site/templates.js';
import { TEST_FILE } from '../../site/test-files.js';
import type { GlobCall } from './glob-call.js';

/** A pattern, split where its wildcards begin. */
interface Pattern {
  /** As it is written, with a slash at its end. */
  readonly start: string;
  readonly rest: string;
  /** Those that `start` names. Several static folders have one name. */
  readonly folders: readonly string[];
}

/** The folder that a path with a leading slash starts at, likeliest first: Vite's root. */
function rootsOf({ graph, root }: Site): string[] {
  const own = ownFolder(graph, root);
  const hasManifest = (folder: string): boolean => isFile(path.join(folder, 'package.json'));
  return hasManifest(root) && !hasManifest(own) ? [root, own] : [own, root];
}

const isPath = (name: string): boolean => isRelative(name) || name.startsWith('/');

/** The places of a folder under `@static/` or `@py/`. A new app may bring another, and has Python files. */
function pythonFolders(start: string, { site, state, loader }: SourceFile): string[] {
  loader.cacheable(false);
  state.searches.push({ query: [site.root], files: listTemplates([site.root], site.outDir) });
  const probed = new Set<string>();
  const places = site.scripts.pythonFiles.placesOf(start, probed);
  for (const place of probed) state.consulted.add(place);
  return places;
}

function foldersOf(start: string, from: string, source: SourceFile): string[] {
  const { site, state } = source;
  if (isRelative(start)) return [path.resolve(from, start)];
  if (start.startsWith('/')) {
    const places = rootsOf(site).map((root) => path.resolve(root, `.${start}`));
    return [places.find(isFolder) ?? places[0] ?? start];
  }
  const places = state.resolver.isPythonName(start) ? pythonFolders(start, source) : [];
  const folders = places.length > 0 ? places : [state.resolver.folder(start, from) ?? []].flat();
  if (folders.length > 0) return folders.map((folder) => path.resolve(folder));
  throw new CalmjsError(`import.meta.glob cannot find the folder ${start}`, {
    hint: "Check the name. A pattern starts with ./, ../, an alias, a package's name, @static/ or @py/.",
  });
}

function readPattern(text: string, from: string, source: SourceFile): Pattern {
  // The last name goes with the rest, even if it has no wildcard.
  const [, fixed = '', rest = ''] = /^((?:[^*?[{(\\]*\/)?)(.*)$/s.exec(text) ?? [];
  const start = fixed || (rest.startsWith('**') ? '/' : './');
  return { start, rest, folders: foldersOf(start, from, source) };
}

/**
 * A negated pattern holds from its own folder. One that starts with `**` holds for each file's name
 * as its pattern writes it, so the folders above the project play no part.
 */
function excluder(text: string, from: string, source: SourceFile, nocase: boolean) {
  const { rest, folders } = text.startsWith('**')
    ? { rest: text, folders: undefined }
    : readPattern(text, from, source);
  // A folder stands for all that is in it.
  const isMatch = picomatch([rest, path.posix.join(rest, '**')].filter(Boolean), {
    dot: true,
    nocase,
  });
  return (file: string, written: string): boolean =>
    folders?.some(
      (folder) => isInside(folder, file) && isMatch(toPosix(path.relative(folder, file))),
    ) ?? isMatch(written.replace(/^(\.{0,2}\/)+/, ''));
}

const wayTo = (file: string, from: string): string =>
  toPosix(path.relative(from, file)).replace(/^(?!\.\.\/)/, './');

/** The request for each key, in the order of the keys. */
export function findGlobFiles(call: GlobCall, source: SourceFile): Map<string, string> {
  const { site, state, loader, file: importer } = source;
  const here = path.dirname(importer);
  const [from = here] = call.base ? foldersOf(call.base.replace(/\/?$/, '/'), here, source) : [];
  const isExcluded = call.patterns
    .filter((text) => text.startsWith('!'))
    .map((text) => excluder(text.slice(1), from, source, !call.caseSensitive));
  const patterns = call.patterns
    .filter((text) => !text.startsWith('!'))
    .map((text) => readPattern(text, from, source));
  const hasRelativeKeys = call.base || patterns.every(({ start }) => isRelative(start));

  function keyOf(file: string, start: string, name: string): string {
    if (hasRelativeKeys) return wayTo(file, from);
    const isOwn = !state.resolver.isPythonName(start) && state.resolver.isOwn(file);
    const root = isOwn && rootsOf(site).find((folder) => isInside(folder, file));
    // A path into the environment would mean nothing to the page.
    return root ? wayTo(file, root).slice(1) : start + name;
  }

  const found = patterns.flatMap(({ start, rest, folders }) =>
    folders.flatMap((cwd) => {
      if (isFolder(cwd)) loader.addContextDependency(site.links.place(cwd));
      else loader.addMissingDependency(cwd);
      // A page that runs Python asks for its sources by their ending.
      const python = rest.endsWith('.py') && !state.resolver.isPythonName(start) ? [] : ['**/*.py'];
      const names = globSync(rest, {
        cwd,
        dot: call.exhaustive,
        caseSensitiveMatch: call.caseSensitive,
        expandDirectories: false,
        ignore: [...(call.exhaustive ? [] : ['**/node_modules']), '**/__pycache__', ...python],
      });
      return names.flatMap((name) => {
        const file = path.join(cwd, name);
        const isLeftOut =
          realPath(file) === importer ||
          TEST_FILE.test(name) ||
          (site.outDir && isInside(site.outDir, file)) ||
          isExcluded.some((excludes) => excludes(file, start + name));
        const request = isPath(start) ? wayTo(file, here) : start + name;
        return isLeftOut ? [] : [[keyOf(file, start, name), request] as const];
      });
    }),
  );
  return new Map(found.sort(([a], [b]) => compareText(a, b)));
}
