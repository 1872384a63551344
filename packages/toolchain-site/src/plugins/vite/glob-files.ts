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
import { reachIn } from '@calmjs/core/internal/registry';
import { isRelative } from '@calmjs/core/internal/resolve';
import picomatch from 'picomatch';
import { globSync } from 'tinyglobby';
import type { Site, SourceFile } from '../../site/site.js';
import { dependOnFolder, placesOfFolder } from '../imports/pattern-folders.js';
import type { GlobCall } from './glob-call.js';

/** A pattern, split where its wildcards begin. */
interface Pattern {
  /** The fixed part as it is written, with a slash at its end. */
  readonly start: string;
  readonly rest: string;
  /** The folders that `start` names. There are several when it is a path under `@static/`. */
  readonly folders: readonly string[];
}

/** The folders that may have been Vite's root, where a leading slash starts. The likeliest is first. */
function rootsOf({ graph, root }: Site): string[] {
  const own = ownFolder(graph, root);
  const hasManifest = (folder: string): boolean => isFile(path.join(folder, 'package.json'));
  return hasManifest(root) && !hasManifest(own) ? [root, own] : [own, root];
}

const isPath = (name: string): boolean => isRelative(name) || name.startsWith('/');

function foldersOf(start: string, from: string, source: SourceFile): string[] {
  if (isRelative(start)) return [path.resolve(from, start)];
  if (start.startsWith('/')) {
    const places = rootsOf(source.site).map((root) => path.resolve(root, `.${start}`));
    return [places.find(isFolder) ?? places[0] ?? start];
  }
  const folders = placesOfFolder(start, from, source);
  if (folders.length > 0) return folders;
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
function readExclusion(text: string, from: string, source: SourceFile, nocase: boolean) {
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

const relativeRequest = (file: string, from: string): string =>
  toPosix(path.relative(from, file)).replace(/^(?!\.\.\/)/, './');

/** The request for each key, in the order of the keys. */
export function findGlobFiles(call: GlobCall, source: SourceFile): Map<string, string> {
  const { site, state, file: importer } = source;
  const here = path.dirname(importer);
  const [from = here] = call.base ? foldersOf(call.base.replace(/\/?$/, '/'), here, source) : [];
  const exclusions = call.patterns
    .filter((text) => text.startsWith('!'))
    .map((text) => readExclusion(text.slice(1), from, source, !call.caseSensitive));
  const patterns = call.patterns
    .filter((text) => !text.startsWith('!'))
    .map((text) => readPattern(text, from, source));
  const hasRelativeKeys = call.base || patterns.every(({ start }) => isRelative(start));

  function keyOf(file: string, start: string, name: string): string {
    if (hasRelativeKeys) return relativeRequest(file, from);
    const isOwn = !state.resolver.isPythonName(start) && state.resolver.isOwn(file);
    const root = isOwn && rootsOf(site).find((folder) => isInside(folder, file));
    // A path into the environment would mean nothing to the page.
    return root ? relativeRequest(file, root).slice(1) : start + name;
  }

  function namesIn(folder: string, { start, rest }: Pattern): string[] {
    dependOnFolder(folder, source);
    const names = globSync(rest, {
      cwd: folder,
      dot: call.exhaustive,
      caseSensitiveMatch: call.caseSensitive,
      expandDirectories: false,
      ignore: call.exhaustive ? [] : ['**/node_modules'],
    });
    const reach = reachIn(site.graph, folder, {
      outDir: site.outDir,
      hidden: call.exhaustive,
      // A page that runs Python asks for its sources by their ending.
      python: rest.endsWith('.py') && !state.resolver.isPythonName(start),
    });
    return names.filter(reach.includes);
  }

  const found: [key: string, request: string][] = [];
  for (const pattern of patterns) {
    const { start, folders } = pattern;
    for (const folder of folders) {
      for (const name of namesIn(folder, pattern)) {
        const file = path.join(folder, name);
        if (realPath(file) === importer) continue;
        if (exclusions.some((excludes) => excludes(file, start + name))) continue;
        const request = isPath(start) ? relativeRequest(file, here) : start + name;
        found.push([keyOf(file, start, name), request]);
      }
    }
  }
  return new Map(found.sort(([a], [b]) => compareText(a, b)));
}
