import path from 'node:path';
import { errorMessage } from '@calmjs/core/internal/base';
import { replaceFiles } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type {
  CoverageSettings,
  ReportType,
  RunOutcome,
  RunRequest,
  TestRequest,
  TestResult,
  TestRun,
} from '@calmjs/testing';
import {
  type Arguments,
  choice,
  type Flags,
  toggle,
  UsageError,
  value,
} from '../arguments/command.js';
import { secondsSince } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';

const DEFAULT_TIMEOUT_SECONDS = 20;

/** How tests run and are reported, whatever has built them. */
export const RUN_FLAGS: Flags = {
  'ignore-errors': toggle('Go on, and succeed, even if tests fail', 'I'),
  artifact: value('Load this file before the tests; may be repeated'),
  browser: value('Chromium or Chrome; it runs headless'),
  grep: value('Run the tests whose full title matches this regular expression'),
  junit: value('Write the results to this file as JUnit XML'),
  timeout: value(
    `Seconds without progress that count as a hang (default: ${DEFAULT_TIMEOUT_SECONDS})`,
  ),
  coverage: toggle('Measure coverage', 'c'),
  'cover-report-dir': value('Where the reports go (default: coverage)'),
  'cover-report-file': value('The name of a single json, lcovonly or text report in there'),
  'cover-report-type': choice('Default: text, lcov and json', [
    'html',
    'json',
    'lcov',
    'lcovonly',
    'text',
  ]),
  'cover-test': toggle('Measure the test files too'),
  'cover-artifact': toggle('Measure the artifacts too'),
  'cover-bundle': toggle('Measure the files from npm too'),
};

export const TEST_FLAGS: Flags = {
  'test-with-package': value(
    'Take the tests from these packages instead',
    'u',
    'test-with-packages',
  ),
  'test-registry': value('Take the tests from these registries', 'test-registries'),
  'no-wrap-tests': toggle(
    'Load test files that import nothing as classic scripts',
    'disable-wrap-tests',
  ),
  'extra-frameworks': { ...value("Karma's; ignored"), hidden: true },
  ...RUN_FLAGS,
};

function coverageSettings(args: Arguments): CoverageSettings | undefined {
  if (!args.flag('coverage')) return undefined;
  const file = args.text('cover-report-file');
  const dir = path.resolve(args.text('cover-report-dir') ?? 'coverage');
  return {
    dir,
    file: file && path.resolve(dir, file),
    types: args.all('cover-report-type') as ReportType[],
    tests: args.flag('cover-test'),
    artifacts: args.flag('cover-artifact'),
    bundle: args.flag('cover-bundle'),
  };
}

function checkedPattern(pattern: string | undefined): string | undefined {
  try {
    return pattern === undefined ? undefined : new RegExp(pattern).source;
  } catch (error) {
    throw new UsageError(`--grep: ${errorMessage(error)}`);
  }
}

type Subject = Omit<
  TestRequest,
  keyof ReturnType<typeof sharedRequest> | 'artifacts' | 'onResult' | 'onConsole'
> & {
  /** Loaded after those of `--artifact`. */
  readonly artifacts?: readonly string[];
};

function sharedRequest(args: Arguments) {
  return {
    testPackages: args.list('test-with-package'),
    testRegistries: args.list('test-registry'),
    browsers: args.list('browser'),
    grep: checkedPattern(args.text('grep')),
    timeoutMs: 1000 * (args.number('timeout') || DEFAULT_TIMEOUT_SECONDS),
    wrapTests: !args.flag('no-wrap-tests'),
    coverage: coverageSettings(args),
  };
}

export const artifactFiles = (args: Arguments): string[] =>
  args
    .all('artifact')
    .flatMap((list) => list.split(path.delimiter))
    .filter(Boolean)
    .map((file) => path.resolve(file));

function describeFailure({ titles, message, places, file }: TestResult): string {
  const where = places.length > 0 ? places : file ? [file] : [];
  return [
    `failed: ${titles.join(' > ')}`,
    `  ${message}`,
    ...where.map((place) => `  in ${place}`),
  ].join('\n');
}

/** One or more test runs that share their reports. */
export async function openTestSession(args: Arguments, terminal: Terminal) {
  const shared = sharedRequest(args);
  if (args.text('extra-frameworks')) {
    terminal.warn('--extra-frameworks is ignored; load a library with --artifact');
  }
  const { formatJunit, reportCoverage, runTests } = await import('@calmjs/testing');
  const { green, red, yellow } = terminal.colors;
  const marks = { passed: green('ok  '), failed: red('FAIL'), skipped: yellow('skip') };
  const runs: TestRun[] = [];
  const coverage: Parameters<typeof reportCoverage>[0][number][] = [];

  /** Runs and reports. Says whether the command may go on. */
  async function runWith(
    label: string,
    runner: (request: RunRequest) => Promise<RunOutcome>,
  ): Promise<boolean> {
    const start = performance.now();
    const request: RunRequest = {
      ...shared,
      artifacts: artifactFiles(args),
      onResult({ state, titles }) {
        if (state === 'failed' || args.text('quiet') === '0') {
          terminal.lines([`${marks[state]} ${titles.join(' > ')}`]);
        }
      },
      onConsole: (text) => terminal.done('console:', text),
    };
    const outcome = await terminal.during(`testing ${label}`, () => runner(request));
    const { results } = outcome;
    runs.push({ label, results });
    if (outcome.coverage) coverage.push(outcome.coverage);

    const having = (state: TestResult['state']) =>
      results.filter((result) => result.state === state);
    for (const failure of having('failed')) terminal.say(describeFailure(failure));
    const counts = (['passed', 'failed', 'skipped'] as const)
      .filter((state) => state === 'passed' || having(state).length > 0)
      .map((state) => `${having(state).length} ${state}`);
    terminal.done('tested', `${label}: ${counts.join(', ')} in ${secondsSince(start)}`);
    return having('failed').length === 0 || args.flag('ignore-errors');
  }

  return {
    runWith,

    /** The tests that Python packages declare. */
    run: (context: BuildContext, label: string, subject: Subject): Promise<boolean> =>
      runWith(label, (request) =>
        runTests(context, {
          ...{ ...subject, ...shared, ...request },
          artifacts: [...request.artifacts, ...(subject.artifacts ?? [])],
        }),
      ),

    async writeReports(): Promise<void> {
      const junit = args.text('junit');
      if (junit) replaceFiles([[path.resolve(junit), formatJunit(runs)]]);
      if (shared.coverage && !(await reportCoverage(coverage, shared.coverage))) {
        terminal.warn('the coverage report is empty; pass --cover-artifact to measure an artifact');
      }
    },
  };
}
