// Keeps a new release on npm or PyPI from changing what the tests and the example install.
// `npm run renew` moves both files forward.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Installers see the registries as they were at this time, so a test can ask for a range as a user does. */
export const DATE_FILE = fileURLToPath(new URL('../locks/registry-date.txt', import.meta.url));

/** Exact versions for the scripts that run pip, since the pip of a new environment may know no dates. */
export const CONSTRAINTS_FILE = fileURLToPath(new URL('../locks/constraints.txt', import.meta.url));

export const registryDate = () => readFileSync(DATE_FILE, 'utf8').trim();

/** The variables that hold npm, pip and uv to that time. packages/python/tests/conftest.py sets the same. */
export function lockingVariables() {
  const date = registryDate();
  return { NPM_CONFIG_BEFORE: date, PIP_UPLOADED_PRIOR_TO: date, UV_EXCLUDE_NEWER: date };
}
