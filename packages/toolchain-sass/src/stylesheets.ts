import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Build } from '@calmjs/core';
import { stageFile } from '@calmjs/core/internal/build';
import { isPlainUtf8, realPath } from '@calmjs/core/internal/files';
import { findStylesheet, readInput, type StyleTarget } from '@calmjs/core/internal/resolve';
import type { FileImporter } from 'sass';

export interface Stylesheets {
  readonly importer: FileImporter<'sync'>;
  /** Where Sass should read it: in place, unless it has to be decoded, replaced or blanked. */
  urlOf(target: StyleTarget): URL;
  /** The user's file behind a URL that Sass reports. */
  fileOf(url: URL | string | undefined): string | undefined;
  /** Errors from inside the importer, which Sass would reword. */
  readonly failures: readonly unknown[];
}

export function openStylesheets(build: Build): Stylesheets {
  const resolve = build.resolver.resolveStylesheet;
  const origins = new Map<string, string>();
  const urls = new Map<string, URL>();
  const failures: unknown[] = [];

  function readable({ file, source }: StyleTarget): string {
    let content = source?.role === 'external' ? '' : source?.content;
    if (content === undefined) {
      const bytes = readFileSync(file);
      if (isPlainUtf8(bytes)) return file;
      content = readInput(build, file, bytes);
    }
    const extension = source ? '.scss' : path.extname(file);
    const copy = stageFile(
      build.buildDir,
      `__calmjs__/${origins.size}/decoded${extension}`,
      content,
    );
    origins.set(copy, file);
    return copy;
  }

  function urlOf(target: StyleTarget): URL {
    const key = `${target.file}\0${target.source?.name}`;
    const url = urls.get(key) ?? pathToFileURL(readable(target));
    urls.set(key, url);
    return url;
  }

  function fileOf(url: URL | string | undefined): string | undefined {
    if (!url || !String(url).startsWith('file:')) return undefined;
    const file = realPath(fileURLToPath(url));
    return origins.get(file) ?? file;
  }

  function find(request: string, containingUrl: () => URL | null): StyleTarget | undefined {
    const named = request.startsWith('.') ? undefined : resolve(request);
    const importer = named ? undefined : fileOf(containingUrl() ?? undefined);
    if (!importer) return named;
    // Sass has looked beside the importer already, unless it was reading a decoded copy.
    const beside = findStylesheet(path.dirname(importer), request);
    if (beside) return { file: beside };
    return resolve(path.posix.join(build.paths.nameOf(importer), '..', request));
  }

  return {
    urlOf,
    fileOf,
    failures,
    importer: {
      findFileUrl(request, context) {
        try {
          // Sass caches an answer only when `containingUrl` was not read for it.
          const target = find(decodeURIComponent(request), () => context.containingUrl);
          return target ? urlOf(target) : null;
        } catch (error) {
          failures.push(error);
          return null;
        }
      },
    },
  };
}
