import path from 'node:path';
import { type Build, CalmjsError } from '@calmjs/core';
import { atMost } from '@calmjs/core/internal/base';
import { dataUrl, isFile, realPath } from '@calmjs/core/internal/files';
import { isPythonName, nodeModulesAbove } from '@calmjs/core/internal/resolve';
import type { ScssOptions } from './options.js';
import type { Origin } from './origins.js';
import type { Reference } from './references.js';
import type { Stylesheets } from './stylesheets.js';

const SHOWN_AT_MOST = 10;

/** The file name in a URL. */
export function pathIn(url: string): string {
  const name = url.replace(/[?#].*/s, '');
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/** Decides what becomes of each relative URL, and keeps the warnings for the end. */
export function createUrlHandler(build: Build<ScssOptions>, { texts, probed }: Stylesheets) {
  const inlined = new Set<string>();
  const warnings = new Map<string, string>();

  function exists(file: string): boolean {
    probed.add(file);
    return isFile(file);
  }

  /** `origins` are where its value and its property are written. */
  function locate(name: string, origins: readonly Origin[]): string | undefined {
    const folders = origins.map(({ file }) => path.dirname(file));
    for (const { file } of origins) {
      const found = build.resolver.resolveUrl(name, file);
      if (found) return found;
    }
    const inPackage = /^(?:~|pkg:)(.*)/s.exec(name)?.[1];
    if (inPackage) {
      const starts = [...folders.filter(build.paths.isInstalled), build.workingDir];
      return starts
        .flatMap(nodeModulesAbove)
        .map((folder) => path.join(folder, inPackage))
        .find(exists);
    }
    // A mixin's argument is written in some other stylesheet, and Sass does not say in which.
    const elsewhere = new Set([...texts.keys()].map((file) => path.join(file, '..', name)));
    const [only, ...others] = [...elsewhere].filter(exists);
    return others.length === 0 ? only : undefined;
  }

  function placeOf([origin]: readonly Origin[]): string {
    const owner = origin && build.resolver.ownerOf(origin.file);
    return [owner, origin && `${origin.file}:${origin.line}`].filter(Boolean).join(': ');
  }

  /** The text that takes the reference's place; undefined leaves it as it is. */
  async function replace(
    { kind, url }: Reference,
    trace: () => Promise<Origin[]>,
  ): Promise<string | undefined> {
    const name = pathIn(url);
    // No browser could follow one of these names.
    const inlines = build.options.urls === 'inline' || isPythonName(build, name.replace(/^~/, ''));
    const isServed = isFile(path.join(build.targetDir, name));
    if (isServed && !inlines) return undefined;
    const origins = await trace();
    const subject = `${placeOf(origins)}: ${kind === 'import' ? `@import "${url}"` : `url(${url})`}`;
    const file = inlines && kind === 'url' ? locate(name, origins) : undefined;
    if (file) {
      inlined.add(realPath(file));
      const fragment = /#[\w.:-]+$/.exec(url)?.[0] ?? '';
      return `url("${dataUrl(file)}${file.endsWith('.svg') ? fragment : ''}")`;
    }
    if (inlines && !origins.some((origin) => build.paths.isThirdParty(origin.file))) {
      throw new CalmjsError(`${subject} names no file`, {
        hint: build.resolver.explain(name, origins[0]?.file ?? build.workingDir, 'url'),
      });
    }
    if (!isServed && !warnings.has(name)) {
      warnings.set(
        name,
        `${subject} will dangle: there is no such file beside ${build.targetName}`,
      );
    }
    return undefined;
  }

  function warn(): void {
    const lines = atMost(SHOWN_AT_MOST, [...warnings.values()]);
    const remedy = build.options.urls === 'inline' ? '' : ', or pass --urls inline';
    if (lines.length > 0) build.log.warn(`${lines.join('\n')}\n  Serve the files there${remedy}.`);
  }

  return { replace, warn, inlined };
}

export type UrlHandler = ReturnType<typeof createUrlHandler>;
