import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { registryDate } from '../../scripts/locked-versions.mjs';

// Real packages that several tests bundle or load.
const NPM_PACKAGES = {
  '@yarnpkg/cli-dist': '4.18.1',
  bootstrap: '5.3.3',
  bootstrap4: 'npm:bootstrap@4.0.0',
  'css-loader': '7.1.2',
  d3: '7.9.0',
  dayjs: '1.11.13',
  jquery: '3.7.1',
  lodash: '4.17.21',
  nunjucks: '3.2.4',
  preact: '10.25.4',
  react: '18.3.1',
  'require-css': '0.1.10',
  'sass-loader': '16.0.4',
  'style-loader': '4.0.0',
};

/**
 * A folder whose node_modules has those packages. It is kept from run to run, and outside the
 * checkout, so that they cannot find our own node_modules above them.
 */
export async function ensureNpmPackages() {
  const manifest = JSON.stringify({ private: true, dependencies: NPM_PACKAGES });
  const digest = createHash('sha256')
    .update(manifest + registryDate())
    .digest('hex')
    .slice(0, 12);
  const folder = path.join(homedir(), '.cache/calmjs-tests', `shared-${digest}`);
  if (!existsSync(folder)) {
    mkdirSync(path.dirname(folder), { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    try {
      writeFileSync(path.join(draft, 'package.json'), manifest);
      await execa({ cwd: draft })`npm install --legacy-peer-deps --ignore-scripts --prefer-offline`;
      if (!existsSync(folder)) renameSync(draft, folder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return realpathSync(folder);
}
