import { CalmjsError } from '@calmjs/core';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { CoverageMap } from 'istanbul-lib-coverage';
import { runInBrowser } from './browser-run.js';
import type { CoverageSettings } from './coverage.js';
import { findBrowser } from './find-browser.js';
import type { TestResult } from './results.js';
import { assembleSite } from './site.js';
import { createStackMapper } from './stack.js';
import { type BundleRequest, buildTestBundle } from './test-bundle.js';
import { collectTests, type TestChoice } from './test-sources.js';

export interface TestRequest extends BundleRequest, TestChoice {
  /** Files that the page loads before the tests, in order. */
  readonly artifacts: readonly string[];
  readonly browsers: readonly string[];
  readonly grep: string | undefined;
  readonly timeoutMs: number;
  readonly coverage: CoverageSettings | undefined;
  onResult(result: TestResult): void;
  onConsole(text: string): void;
}

/** Builds the tests and runs them. A failure is among the results; finding no test is an error. */
export async function runTests(
  context: BuildContext,
  request: TestRequest,
): Promise<{ results: TestResult[]; coverage?: CoverageMap }> {
  const { grep, coverage: wanted } = request;
  const executable = findBrowser(request.browsers, context.log);
  const sources = await collectTests(context, request);
  const bundle = await buildTestBundle(context, request, sources);
  const site = assembleSite(bundle, { ...request, isAmd: request.toolchain === 'rjs' });
  const placesIn = createStackMapper(site);
  const fileOf = (name: string | undefined) =>
    sources.tests.find((test) => test.name === name)?.file;

  const results: TestResult[] = [];
  const record = (result: TestResult): void => {
    results.push(result);
    request.onResult(result);
  };
  const { faults, coverage: scripts } = await runInBrowser(site, {
    ...request,
    executable,
    coverage: wanted !== undefined,
    onResult: ({ state, titles, source, durationMs, error }) =>
      record({
        state,
        titles,
        durationMs,
        file: fileOf(source),
        message: error?.message,
        places: placesIn(error?.stack ?? ''),
      }),
  });
  for (const { doing, message, stack } of faults) {
    const file = fileOf(doing.replace(/^loading /, ''));
    record({
      state: 'failed',
      titles: [`while ${doing}`],
      file,
      durationMs: 0,
      message,
      places: placesIn(stack),
    });
  }
  if (results.length === 0) {
    const files = sources.tests.map(({ name }) => name).join(', ');
    throw new CalmjsError(
      grep === undefined ? `found no tests in ${files}` : `no tests match --grep ${grep}`,
      {
        hint: grep === undefined ? 'Write them with describe() and it().' : undefined,
      },
    );
  }
  if (!wanted || scripts.length === 0) return { results };

  const testFiles = new Set(sources.all.map(({ file }) => file));
  const keeps = (file: string): boolean => {
    if (testFiles.has(file)) return wanted.tests;
    return bundle.build.paths.isInstalled(file) ? wanted.bundle : true;
  };
  const { collectCoverage } = await import('./coverage.js');
  return { results, coverage: await collectCoverage(site, scripts, wanted, keeps) };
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
