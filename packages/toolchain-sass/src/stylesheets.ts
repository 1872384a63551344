import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Build, CalmjsError } from '@calmjs/core';
import { realPath } from '@calmjs/core/internal/files';
import { findStylesheet, matchStylesheets, type StyleTarget } from '@calmjs/core/internal/resolve';
import type { Importer, Syntax } from 'sass';

export interface Stylesheets {
  /** Sass reads every file through this, so that each is decoded and each look is noted. */
  readonly importer: Importer<'sync'>;
  urlOf(target: StyleTarget): URL;
  /** The user's file behind a URL that Sass reports. */
  fileOf(url: URL | string | undefined): string | undefined;
  /** What a request means in a file: a neighbour first, and then a name. */
  find(request: string, importer: string): StyleTarget | undefined;
  /** The same, for a caller that has looked at the neighbours. */
  byName(
    request: string,
    importer: string | undefined,
    fromImport: boolean,
  ): StyleTarget | undefined;
  /** The text of each file that Sass was given. */
  readonly texts: Map<string, string>;
  readonly probed: Set<string>;
  /** Errors from inside the importer, which Sass would reword. */
  readonly failures: readonly unknown[];
}

const SYNTAXES: Readonly<Record<string, Syntax>> = { '.sass': 'indented', '.css': 'css' };

export interface StyleSources extends Pick<Build, 'paths' | 'readText'> {
  readonly resolver: Pick<Build['resolver'], 'resolveStylesheet' | 'sourceAt'>;
  /** The file that takes another's place for an importer, as a site's overrides do. */
  replace?(file: string, importer: string | undefined): string;
}

export function openStylesheets(build: StyleSources): Stylesheets {
  const { resolveStylesheet, sourceAt } = build.resolver;
  const targets = new Map<string, StyleTarget>();
  const texts = new Map<string, string>();
  const probed = new Set<string>();
  const failures: unknown[] = [];
  // Sass may spell a URL's escapes otherwise than Node does.
  const keyOf = (url: URL): string => `${fileURLToPath(url)}\0${url.searchParams.get('name')}`;

  function urlOf(target: StyleTarget): URL {
    const url = pathToFileURL(target.file);
    // Advice may generate several stylesheets from one file.
    if (target.source?.content !== undefined) url.searchParams.set('name', target.source.name);
    targets.set(keyOf(url), target);
    return url;
  }

  const fileOf = (url: URL | string | undefined): string | undefined =>
    url && String(url).startsWith('file:') ? realPath(fileURLToPath(url)) : undefined;

  function withSource(file: string): StyleTarget {
    const source = sourceAt(realPath(file));
    return source?.kind === 'style' ? { file, source } : { file };
  }

  function atPath(url: URL, fromImport: boolean): StyleTarget | undefined {
    const known = targets.get(keyOf(url));
    if (known && (url.search || !fromImport)) return known;
    const [file, ...others] = matchStylesheets(fileURLToPath(url), probed, fromImport);
    if (others.length === 0) return file ? withSource(file) : undefined;
    // Thrown to Sass, which adds the line of the import.
    throw new Error(`It's not clear which file to import: ${[file, ...others].join(' or ')}`);
  }

  function byName(request: string, importer: string | undefined, fromImport = false) {
    const named = request.startsWith('.')
      ? undefined
      : resolveStylesheet(request, importer, fromImport);
    if (named || !importer || request.startsWith('pkg:')) return named;
    // A namespace package is spread over several folders.
    const joined = path.posix.join(build.paths.nameOf(importer), '..', request);
    return resolveStylesheet(joined, importer, fromImport);
  }

  function replaced(target: StyleTarget | undefined, importer: string | undefined) {
    const real = target && realPath(target.file);
    const file = real && build.replace?.(real, importer);
    return file && file !== real ? { file } : target;
  }

  function noting<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof CalmjsError) failures.push(error);
      throw error;
    }
  }

  const importer: Importer<'sync'> = {
    nonCanonicalScheme: 'pkg',
    // A relative request comes twice: resolved against its file, and then as it is written.
    canonicalize: (request, { containingUrl, fromImport }) =>
      noting(() => {
        const from = fileOf(containingUrl ?? undefined);
        const found = request.startsWith('file:')
          ? atPath(new URL(request), fromImport)
          : byName(decodeURIComponent(request), from, fromImport);
        const target = replaced(found, from);
        return target ? urlOf(target) : null;
      }),
    load: (url) =>
      noting(() => {
        const { file, source } = targets.get(keyOf(url)) ?? { file: fileURLToPath(url) };
        const given = source?.role === 'external' ? '' : source?.content;
        const contents = given ?? build.readText(realPath(file));
        texts.set(realPath(file), contents);
        const givenSyntax = source?.name.endsWith('.sass') ? 'indented' : 'scss';
        const syntax = given === undefined ? SYNTAXES[path.extname(file)] : givenSyntax;
        return { contents, syntax: syntax ?? 'scss', sourceMapUrl: url };
      }),
  };

  function find(request: string, from: string): StyleTarget | undefined {
    const beside = findStylesheet(path.dirname(from), request, probed);
    return replaced(beside ? withSource(beside) : byName(request, from), from);
  }

  return { importer, urlOf, fileOf, find, byName, texts, probed, failures };
}
