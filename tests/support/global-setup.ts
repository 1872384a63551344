// Every run waits for this, so what is slow is kept between runs or left to the test that needs it.
import { mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { ensureTools, programIn } from '../../scripts/setup.mjs';
import { prepareEnvironment } from './environment.js';
import { ensureNpmPackages } from './npm-packages.js';

export default async function setup({ provide, vite }) {
  prepareEnvironment();
  // With a space, as a sandbox has, so that the scripts of the environment quote its path.
  const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'shared-é ')));
  const venv = path.join(scratch, 'empty-venv');
  await execa(programIn(ensureTools(), 'python'), ['-m', 'venv', '--without-pip', venv]);
  provide('scratch', scratch);
  provide('pythonFolder', readdirSync(path.join(venv, 'lib'))[0]);
  if (vite.config.mode !== 'quick') provide('shared', await ensureNpmPackages());
  return () => rmSync(scratch, { recursive: true, force: true });
}
