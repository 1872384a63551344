export { type Finding, guarded } from './finding.js';
export { runChecks } from './run-checks.js';
