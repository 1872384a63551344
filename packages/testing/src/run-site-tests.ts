import type { Logger, SourceMap } from '@calmjs/core';
import { isScript } from '@calmjs/core/internal/resolve';
import { findBrowser } from './find-browser.js';
import { type RunOutcome, type RunRequest, runPage } from './run-page.js';
import { assembleModulePage } from './site.js';

/** A site's tests as ES modules, with their stylesheets and assets. */
export interface CompiledTests {
  readonly tests: readonly string[];
  readonly files: readonly {
    readonly name: string;
    readonly content: Buffer;
    /** With absolute `sources`. */
    readonly map: SourceMap | undefined;
  }[];
  /** The name of the file that lists the tests. */
  readonly script: string;
  /** Whether a file is the project's, and neither npm's nor an installed package's. */
  isOwn(file: string): boolean;
}

const isComponent = (file: string): boolean => /\.(vue|svelte)$/.test(file);

/** Runs what `compile` gives, which is not called when there is no browser. */
export async function runSiteTests(
  compile: () => Promise<CompiledTests>,
  request: RunRequest,
  log: Logger,
): Promise<RunOutcome> {
  const executable = findBrowser(request.browsers, log);
  const { tests, files, script, isOwn } = await compile();
  const served = files.map(({ name, ...rest }) => ({ url: `/${name}`, ...rest }));
  return runPage(
    executable,
    {
      site: assembleModulePage(served, `/${script}`, request),
      tests: new Map(tests.map((file) => [file, file])),
      failsOnRejection: true,
      isMeasured(file, wanted) {
        if (tests.includes(file)) return wanted.tests;
        return (isScript(file) || isComponent(file)) && (isOwn(file) || wanted.bundle);
      },
    },
    request,
  );
}
