import type { Build, Linker, Output } from '@calmjs/core';
import { stageCopies } from '@calmjs/core/internal/build';
import type { StyleTarget } from '@calmjs/core/internal/resolve';
import { assemble, type CompiledSheet } from './assemble.js';
import { compileDirectly } from './direct.js';
import { startEngine } from './engine.js';
import { findEntries } from './entries.js';
import { createSassLogger, explainFailure } from './messages.js';
import type { ScssOptions } from './options.js';
import { type Origin, traceReferences } from './origins.js';
import { markedSheet, sourceMapOf } from './sheet.js';
import { openStylesheets } from './stylesheets.js';
import { createUrlHandler } from './urls.js';

export async function createLinker(): Promise<Linker<ScssOptions>> {
  const engine = await startEngine();

  async function link(build: Build<ScssOptions>): Promise<Output> {
    const stylesheets = openStylesheets(build);
    const urls = createUrlHandler(build, stylesheets);
    const { logger, summarize } = createSassLogger(build, stylesheets);
    const isCompressed = build.options.style === 'compressed';

    async function compile(targets: readonly StyleTarget[]): Promise<CompiledSheet> {
      // Several entries share one scope, as they did under the Python calmjs.
      const rule = targets.length > 1 ? '@import' : '@forward';
      const root = targets.map((target) => `${rule} "${stylesheets.urlOf(target)}";\n`).join('');
      const options = {
        style: isCompressed ? 'compressed' : 'expanded',
        charset: false,
        sourceMap: build.sourceMap,
        verbose: build.log.verbose,
        logger,
      } as const;
      const { css, sourceMap } =
        (await compileDirectly({ engine, build, stylesheets }, root, options)) ??
        (await engine
          .compile(root, { ...options, importers: [stylesheets.importer] })
          .catch((error: unknown) => {
            throw stylesheets.failures[0] ?? explainFailure(error, build, stylesheets);
          }));
      const files = sourceMap?.sources.map(stylesheets.fileOf) ?? [];
      let traced: Promise<Origin[][]> | undefined;
      return {
        ...markedSheet(css, sourceMap?.mappings ?? '', files),
        async originsOf(index) {
          traced ??= traceReferences(engine, root, stylesheets);
          return (await traced)[index] ?? [];
        },
      };
    }

    const entries = findEntries(build).map((source) => ({ file: source.file, source }));
    const sheet = await assemble({ stylesheets, urls, isCompressed, compile }, entries);
    summarize();
    urls.warn();
    return {
      code: sheet.css ? `${sheet.css.trimEnd()}\n` : '',
      map: build.sourceMap ? sourceMapOf(sheet, stylesheets.texts) : undefined,
      bundled: [...stylesheets.texts.keys(), ...urls.inlined],
      probed: [...stylesheets.probed],
    };
  }

  return {
    // Sass reads the stylesheets where they are; the copies are for the user to look at.
    stage: (build) => (build.keepsBuildDir ? stageCopies(build) : undefined),
    link,
    close: engine.close,
  };
}
