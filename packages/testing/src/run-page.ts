import { CalmjsError } from '@calmjs/core';
import type { CoverageMap } from 'istanbul-lib-coverage';
import { runInBrowser } from './browser-run.js';
import type { CoverageSettings } from './coverage.js';
import type { TestResult } from './results.js';
import type { Served } from './site.js';
import { createStackMapper } from './stack.js';

/** How tests are run, whatever has built them. */
export interface RunRequest {
  /** Files that the page loads before the tests, in order. */
  readonly artifacts: readonly string[];
  readonly browsers: readonly string[];
  readonly grep: string | undefined;
  readonly timeoutMs: number;
  readonly coverage: CoverageSettings | undefined;
  onResult(result: TestResult): void;
  onConsole(text: string): void;
}

export interface RunOutcome {
  readonly results: readonly TestResult[];
  readonly coverage?: CoverageMap;
}

export interface TestPage {
  readonly site: readonly Served[];
  /** The file of each test module, by the name that the page knows. */
  readonly tests: ReadonlyMap<string, string>;
  /** Whether every unhandled rejection fails the run, and not only a lost assertion. */
  readonly failsOnRejection?: boolean;
  /** Whether a source belongs in the coverage report. */
  isMeasured(file: string, settings: CoverageSettings): boolean;
}

/** A failure is among the results; finding no test is an error. */
export async function runPage(
  executable: string,
  { site, tests, isMeasured, failsOnRejection = false }: TestPage,
  request: RunRequest,
): Promise<RunOutcome> {
  const { grep, coverage: wanted } = request;
  const placesIn = createStackMapper(site);
  const results: TestResult[] = [];
  const record = (result: TestResult): void => {
    results.push(result);
    request.onResult(result);
  };
  const { faults, coverage: scripts } = await runInBrowser(site, {
    ...request,
    executable,
    failsOnRejection,
    coverage: wanted !== undefined,
    onResult: ({ state, titles, source = '', durationMs, error }) =>
      record({
        state,
        titles,
        durationMs,
        file: tests.get(source),
        message: error?.message,
        places: placesIn(error?.stack ?? ''),
      }),
  });
  for (const { doing, message, stack } of faults) {
    record({
      state: 'failed',
      titles: [`while ${doing}`],
      file: tests.get(doing.replace(/^loading /, '')),
      durationMs: 0,
      message,
      places: placesIn(stack),
    });
  }
  if (results.length === 0) {
    if (grep !== undefined) throw new CalmjsError(`no tests match --grep ${grep}`);
    throw new CalmjsError(`found no tests in ${[...tests.keys()].join(', ')}`, {
      hint: 'Write them with describe() and it().',
    });
  }
  if (!wanted || scripts.length === 0) return { results };
  const { collectCoverage } = await import('./coverage.js');
  const keeps = (file: string): boolean => isMeasured(file, wanted);
  return { results, coverage: await collectCoverage(site, scripts, wanted, keeps) };
}
