export type { CoverageSettings, ReportType } from './coverage.js';
export { findBrowser } from './find-browser.js';
export { INDEX_NAME } from './page-script.js';
export { formatJunit, type TestResult, type TestRun } from './results.js';
export type { RunOutcome, RunRequest } from './run-page.js';
export { runSiteTests } from './run-site-tests.js';
export { reportCoverage, runTests, type TestRequest } from './run-tests.js';
