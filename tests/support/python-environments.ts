import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { execaSync } from 'execa';
import { inject } from 'vitest';
import { programIn, ROOT } from '../../scripts/setup.mjs';

/** Copies the empty environment that `python -m venv` made for this run, which is much quicker. */
export function createVenv(venv) {
  const original = path.join(inject('scratch'), 'empty-venv');
  cpSync(original, venv, { recursive: true, verbatimSymlinks: true });
  for (const entry of readdirSync(path.join(venv, 'bin'), { withFileTypes: true })) {
    const script = path.join(venv, 'bin', entry.name);
    if (entry.isFile())
      writeFileSync(script, readFileSync(script, 'utf8').replaceAll(original, venv));
  }
}

function installFixtures(folder) {
  const venv = path.join(folder, 'venv');
  createVenv(venv);
  cpSync(path.join(ROOT, 'fixtures'), path.join(folder, 'fixtures'), {
    recursive: true,
    filter: (file) => !/egg-info|build$/.test(file),
  });
  const install = (...args) =>
    execaSync(programIn(path.join(ROOT, '.cache/tools'), 'uv'), ['pip', 'install', ...args], {
      env: { UV_NATIVE_TLS: 'true', VIRTUAL_ENV: venv },
    });
  const own = ['python-runtime', 'python'].map((name) => path.join(ROOT, 'packages', name));
  install('--no-sources', 'setuptools', 'hatchling', ...own.flatMap((project) => ['-e', project]));
  for (const name of ['example-widgets', 'example-app', 'example-templates']) {
    install('--no-build-isolation', '--no-deps', path.join(folder, 'fixtures', name));
  }
  return path.join(venv, 'lib', inject('pythonFolder'), 'site-packages');
}

/** A site-packages with the fixtures in it. The first test of a run that asks installs them. */
export function installedFixtures() {
  const link = path.join(inject('scratch'), 'installed-fixtures');
  if (!existsSync(link)) {
    const site = installFixtures(mkdtempSync(`${link}-`));
    try {
      symlinkSync(site, link);
    } catch (error) {
      // Another worker was quicker.
      if (error.code !== 'EEXIST') throw error;
    }
  }
  return realpathSync(link);
}
