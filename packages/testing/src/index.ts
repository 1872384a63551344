export type { CoverageSettings, ReportType } from './coverage.js';
export { findBrowser } from './find-browser.js';
export { formatJunit, type TestResult, type TestRun } from './results.js';
export { reportCoverage, runTests, type TestRequest } from './run-tests.js';
