import path from 'node:path';
import { CalmjsError, type Compiled } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { isFile } from '@calmjs/core/internal/files';
import { describePlace, readInput } from '@calmjs/core/internal/resolve';
import { refuseDeepStylesheet } from '@calmjs/parse/internal';
import type { Rspack } from '@rsbuild/core';
import { stateOf } from '../site/compilation-state.js';
import { linkTo } from '../site/create-links.js';
import { type Problem, stylesheetPattern } from '../site/language.js';
import { requireNpm } from '../site/require-npm.js';
import type { Site, SiteContext, SiteLanguage, SourceFile } from '../site/site.js';
import { generatedFile } from '../state.js';

/** The source map of the loader before, which stands if a result has none. */
export type InputMap = object | string | undefined;

export type Transform = (source: SourceFile, map: InputMap) => Compiled | Promise<Compiled>;

// Rspack wants a loader to be a file, and this one calls the function in its options.
const LOADER = `module.exports = function (bytes, map) {
  const done = this.async();
  this.getOptions().run(this, bytes, map).then((result) => done(null, result.code, result.map ?? map), done);
};
module.exports.raw = true;
`;

const PACKED = /calmjs-problem:([\w-]+)/;

/** Rspack rewords what a loader throws, and keeps warnings in its cache. This survives both. */
export const pack = ({ message, hint }: Problem): Error =>
  new Error(
    `calmjs-problem:${Buffer.from(JSON.stringify({ message, hint })).toString('base64url')}`,
  );

/** Runs a loader's work, and packs an error that is for the user. */
export async function packed<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw isUserError(error) ? pack(error) : error;
  }
}

export function unpack(text: string): Problem | undefined {
  const code = PACKED.exec(text)?.[1];
  return code ? JSON.parse(Buffer.from(code, 'base64url').toString()) : undefined;
}

/** A component's block is named as a file with one more extension: that of its language. */
export const writtenIn = (name: string): string =>
  [name, name.replace(/\.\w+$/, ''), name.replace(/\.module\.\w+$/, '')].find(isFile) ?? name;

export const siteContext = (site: Site): SiteContext => ({
  site,
  mode: site.mode,
  isServer: !!site.isServer,
  hasServerIslands: site.hasServerIslands,
  requireNpm: (name) => requireNpm(site, name),
});

export function openSource(site: Site, loader: Rspack.LoaderContext, bytes: Buffer): SourceFile {
  const reader = { paths: site.scripts.paths, log: site.log };
  const file = site.links.real(loader.resourcePath ?? '');
  const text = readInput(reader, file, bytes);
  const texts = new Map([[file, text]]);
  const missed: SourceFile['missed'] = [];
  const { matchResource } = loader._module as Rspack.NormalModule;
  const state = stateOf(site, loader._compiler);
  // The spread comes last, since V8 is slow to add properties to a copy, and this runs for each file.
  return {
    file,
    text,
    texts,
    missed,
    loader,
    state,
    extension: path.extname(matchResource?.replace(/\?.*/s, '') ?? file).toLowerCase(),
    findStylesheet(request, folder) {
      const importer =
        [...texts.keys()].findLast((read) => path.dirname(read) === folder) ??
        path.join(folder, '_');
      const found = state.resolver.stylesheet(request, importer);
      if (found) return found;
      loader.addMissingDependency(path.resolve(folder, request));
      missed.push({ request, importer });
      return undefined;
    },
    readText(other) {
      loader.addDependency(linkTo(site.links, other));
      const read = readInput(reader, other);
      if (stylesheetPattern(site.knownLanguages).test(other)) refuseDeepStylesheet(read, other);
      texts.set(other, read);
      return read;
    },
    warn: (message) => loader.emitWarning(pack({ message })),
    refuse(problem) {
      if (!site.scripts.paths.isThirdParty(file)) return loader.emitError(pack(problem));
      loader.emitWarning(pack({ message: `${problem.message}. ${problem.hint}` }));
    },
    ...siteContext(site),
  };
}

type Result = Compiled | { readonly code: Buffer };

type Run = (loader: Rspack.LoaderContext, bytes: Buffer, map: InputMap) => Result | Promise<Result>;

/** Makes a loader of a function that takes bytes. */
export function rawLoader(
  { root }: Site,
  name: string,
  work: Run,
): Rspack.RuleSetLoaderWithOptions {
  const run: Run = (...input) => packed(() => work(...input));
  const loader = generatedFile(root, 'loader.cjs', LOADER).replaceAll('#', '\u200b#');
  return { loader, ident: `calmjs-${name}`, options: { run } };
}

/** Makes a function a loader. Its input is decoded: UTF-16 is read, and a legacy code page refused. */
export const loaderFor = (site: Site, name: string, transform: Transform) =>
  rawLoader(site, name, (loader, bytes, map) => transform(openSource(site, loader, bytes), map));

/**
 * Has Rspack call a loader only for code that matches, which spares a call into JavaScript for most
 * files. A file in UTF-16, known by its zero bytes, always matches. Give the rule an `enforce`:
 * Vue's plugin rewrites the loaders of all other rules, and drops their filters.
 */
export const onlyWhere = (pattern: RegExp, loader: Rspack.RuleSetLoaderWithOptions) => ({
  ...loader,
  codeFilter: new RegExp(`${pattern.source}|\\x00`),
});

/** The request by which a module gets at its own file. */
export const ownRequest = (file: string): string =>
  `./${path.basename(file).replaceAll('#', '\0#')}`;

/** The part of a rule that puts a module of ours in a file's place, whatever the file holds. */
export const standIn = (
  site: Site,
  name: string,
  codeFor: (request: string, query: URLSearchParams) => string,
): Rspack.RuleSetRule => ({
  type: 'javascript/esm',
  use: [
    rawLoader(site, name, ({ resourcePath, resourceQuery }) => ({
      code: codeFor(ownRequest(resourcePath), new URLSearchParams(resourceQuery)),
    })),
  ],
});

/** For a compiler's error that names an import which it was not given. It may have added its extension. */
function hintForMissed({ missed, extension, state }: SourceFile, message: string) {
  const miss = missed.find(({ request }) =>
    [request, request.replace(extension, '')].some((name) => message.includes(`'${name}'`)),
  );
  return miss && state.resolver.explain(miss.request, miss.importer, 'stylesheet');
}

/** Runs a language's compiler, if it has one, and says where an error of it lies. */
export async function compileAs(
  language: SiteLanguage | undefined,
  source: SourceFile,
): Promise<Compiled> {
  try {
    const compiled = (await language?.compile?.(source)) ?? { code: source.text };
    const { sources } = Object(compiled.map);
    const placed = sources?.map((file: string) => source.site.links.place(file));
    return placed ? { ...compiled, map: { ...compiled.map, sources: placed } } : compiled;
  } catch (cause) {
    const hint = hintForMissed(source, Object(cause).message ?? '');
    if (isUserError(cause))
      throw hint && !cause.hint ? new CalmjsError(cause.message, { hint, cause }) : cause;
    const { filename, line, message = errorMessage(cause) } = Object(cause);
    const file = source.texts.has(filename) ? filename : source.file;
    const place = describePlace(source.state.resolver.ownerOf(file), file, line ?? undefined);
    throw new CalmjsError(`${place}: ${message}`, { hint, cause });
  }
}
