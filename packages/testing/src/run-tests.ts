import type { BuildContext } from '@calmjs/core/internal/plugin';
import { isScript } from '@calmjs/core/internal/resolve';
import type { CoverageMap } from 'istanbul-lib-coverage';
import type { CoverageSettings } from './coverage.js';
import { findBrowser } from './find-browser.js';
import { type RunOutcome, type RunRequest, runPage } from './run-page.js';
import { assembleSite } from './site.js';
import { type BundleRequest, buildTestBundle } from './test-bundle.js';
import { collectTests, type TestChoice } from './test-sources.js';

export interface TestRequest extends RunRequest, BundleRequest, TestChoice {}

/** Builds the tests of Python packages with a one-file toolchain, and runs them. */
export async function runTests(context: BuildContext, request: TestRequest): Promise<RunOutcome> {
  const executable = findBrowser(request.browsers, context.log);
  const sources = await collectTests(context, request);
  const bundle = await buildTestBundle(context, request, sources);
  const testFiles = new Set(sources.all.map(({ file }) => file));
  return runPage(
    executable,
    {
      site: assembleSite(bundle, { ...request, isAmd: request.toolchain === 'rjs' }),
      tests: new Map(sources.tests.map(({ name, file }) => [name, file])),
      isMeasured(file, wanted) {
        if (!isScript(file)) return false;
        if (testFiles.has(file)) return wanted.tests;
        return bundle.build.paths.isInstalled(file) ? wanted.bundle : true;
      },
    },
    request,
  );
}

/** Writes the reports for one run or the sum of several. */
export async function reportCoverage(
  maps: readonly CoverageMap[],
  settings: CoverageSettings,
): Promise<boolean> {
  const [total, ...others] = maps;
  if (!total) return true;
  for (const other of others) total.merge(other);
  (await import('./coverage.js')).writeCoverage(total, settings);
  return total.files().length > 0;
}
