export type { Finding } from './finding.js';
export { runChecks } from './run-checks.js';
