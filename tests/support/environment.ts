// Settings for every program that the tests start, which lock what it installs and spare it work
// that no test is about.
// packages/python/tests/conftest.py has the same for pytest.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { lockingVariables } from '../../scripts/locked-versions.mjs';

/** Chromium without its user interface opens a page in a quarter of the time. */
function headlessShell() {
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .map((folder) => path.join(folder, 'chromium-headless-shell'))
    .find(existsSync);
}

/** For a test that wants the whole browser, as calmjs finds it on a user's machine. */
export const USERS_BROWSER = process.env.CHROME_BIN === headlessShell() ? { CHROME_BIN: '' } : {};

export function prepareEnvironment() {
  // Python compiles a module when it is first imported: not before, and not again.
  delete process.env.PYTHONDONTWRITEBYTECODE;
  Object.assign(process.env, lockingVariables(), {
    PIP_COMPILE: '0',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    NPM_CONFIG_AUDIT: 'false',
    NPM_CONFIG_FUND: 'false',
    NPM_CONFIG_UPDATE_NOTIFIER: 'false',
    CHROME_BIN: process.env.CHROME_BIN || (headlessShell() ?? ''),
  });
}
