import type { Build, Linker, Output, SourceMap } from '@calmjs/core';
import { stageCopies } from '@calmjs/core/internal/build';
import { startEngine } from './engine.js';
import { findEntries } from './entries.js';
import { createSassLogger, explainFailure } from './messages.js';
import type { ScssOptions } from './options.js';
import { openStylesheets } from './stylesheets.js';

export async function createLinker(): Promise<Linker<ScssOptions>> {
  const engine = await startEngine();

  async function link(build: Build<ScssOptions>): Promise<Output> {
    const stylesheets = openStylesheets(build);
    const { logger, summarize } = createSassLogger(build, stylesheets);
    const entries = findEntries(build);
    // Several entries share one scope, as they did under the Python calmjs.
    const rule = entries.length > 1 ? '@import' : '@forward';
    const root = entries
      .map((source) => `${rule} "${stylesheets.urlOf({ file: source.file, source })}";\n`)
      .join('');
    const result = await engine
      .compile(root, {
        importers: [stylesheets.importer],
        style: build.options.style === 'compressed' ? 'compressed' : 'expanded',
        sourceMap: build.sourceMap,
        sourceMapIncludeSources: true,
        verbose: build.log.verbose,
        logger,
      })
      .catch((error: unknown) => {
        throw stylesheets.failures[0] ?? explainFailure(error, build, stylesheets);
      });
    summarize();

    const raw = result.sourceMap;
    const map: SourceMap | undefined = raw && {
      ...raw,
      version: 3,
      sources: raw.sources.map((url) => stylesheets.fileOf(url) ?? null),
    };
    const bundled = result.loadedUrls.flatMap((url) => stylesheets.fileOf(url) ?? []);
    return { code: result.css ? `${result.css}\n` : '', map, bundled };
  }

  return {
    // Sass reads the stylesheets where they are; the copies are for the user to look at.
    stage: (build) => (build.keepsBuildDir ? stageCopies(build) : undefined),
    link,
    close: engine.close,
  };
}
