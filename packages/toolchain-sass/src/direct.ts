import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Build } from '@calmjs/core';
import { realPath, statOf } from '@calmjs/core/internal/files';
import { matchStylesheets, stylesheetCandidates } from '@calmjs/core/internal/resolve';
import type { CompileResult, FileImporter, Logger } from 'sass';
import type { CompileOptions, Engine } from './engine.js';
import type { Stylesheets } from './stylesheets.js';

/** The paths that a relative request for this file may have been. */
function placesOf(file: string): string[] {
  const { dir, name } = path.parse(file);
  const stem = name.replace(/^_|\.import$/g, '');
  return [path.join(dir, stem), ...(stem === 'index' ? [dir] : [])];
}

/** A logger that keeps what it is told, since a failed attempt is made again. */
function heldBack(logger: Logger | undefined): { logger: Logger; release(): void } {
  const calls: (() => void)[] = [];
  return {
    logger: {
      warn: (...args) => void calls.push(() => logger?.warn?.(...args)),
      debug: (...args) => void calls.push(() => logger?.debug?.(...args)),
    },
    release() {
      for (const call of calls) call();
    },
  };
}

/**
 * Lets Sass read the files itself, and ask only for names: a third of the messages that our importer
 * takes. Undefined after any failure, and where that importer would have given Sass other text.
 */
export async function compileDirectly(
  { engine, build, stylesheets }: { engine: Engine; build: Build; stylesheets: Stylesheets },
  root: string,
  options: CompileOptions,
): Promise<CompileResult | undefined> {
  if (build.sources.some(({ content, role }) => content !== undefined || role === 'external'))
    return undefined;
  const since = Date.now();
  /** The files that names meant, and whether in an `@import`. */
  const named = new Map<string, boolean>();
  const texts = new Map<string, string>();
  const probed: string[] = [];
  function read(file: string): string {
    const text = texts.get(file) ?? build.readText(realPath(file));
    if (!texts.has(file)) probed.push(...placesOf(file).flatMap(stylesheetCandidates));
    texts.set(file, text);
    return text;
  }
  const chores: Promise<unknown>[] = [];
  const finder: FileImporter<'sync'> = {
    findFileUrl(written, { containingUrl, fromImport }) {
      const request = decodeURIComponent(written);
      const from = containingUrl ? fileURLToPath(containingUrl) : undefined;
      const target = stylesheets.byName(request, from && realPath(from), fromImport);
      if (!target) return null;
      named.set(target.file, fromImport || !!named.get(target.file));
      const note = (): void => {
        // Sass has found no neighbour of that name.
        if (from) probed.push(...stylesheetCandidates(path.resolve(from, '..', request)));
        read(target.file);
      };
      // While Sass works. A file that cannot be read fails again below.
      chores.push(
        setImmediate()
          .then(note)
          .catch(() => {}),
      );
      return pathToFileURL(target.file);
    },
  };
  const { logger, release } = heldBack(options.logger);
  try {
    const result = await engine
      .compile(root, { ...options, importers: [finder], logger })
      .finally(() => Promise.all(chores));
    const loaded = new Map(
      result.loadedUrls.map((url) => fileURLToPath(url)).map((file) => [file, read(file)]),
    );
    const isSettled = (file: string): boolean => (statOf(file)?.ctimeMs ?? since) < since;
    // Sass may prefer a neighbour of the file that a name means.
    const isTaken = ([file, fromImport]: [string, boolean]): boolean =>
      loaded.has(file) && matchStylesheets(file, undefined, fromImport).join() === file;
    if (![...named].every(isTaken) || ![...loaded.keys()].every(isSettled)) return undefined;
    for (const [file, text] of loaded) stylesheets.texts.set(realPath(file), text);
    for (const file of probed) stylesheets.probed.add(file);
    release();
    return result;
  } catch {
    return undefined;
  }
}
