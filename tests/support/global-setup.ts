import { cpSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { ensureTools, programIn, ROOT } from '../../scripts/setup.mjs';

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

async function installNpmPackages(folder) {
  const manifest = { private: true, dependencies: NPM_PACKAGES };
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  await execa('npm', ['install', '--legacy-peer-deps', '--ignore-scripts', '--prefer-offline'], {
    cwd: folder,
  });
}

async function installFixtures(folder, tools) {
  const uv = execa({ env: { UV_NATIVE_TLS: 'true' } });
  const python = programIn(path.join(folder, 'fixtures-venv'), 'python');
  cpSync(path.join(ROOT, 'fixtures'), path.join(folder, 'fixtures'), {
    recursive: true,
    filter: (file) => !/egg-info|build$/.test(file),
  });
  await uv(programIn(tools, 'python'), [
    '-m',
    'venv',
    '--without-pip',
    path.join(folder, 'fixtures-venv'),
  ]);
  const install = (...args) =>
    uv(programIn(tools, 'uv'), ['pip', 'install', '--python', python, ...args]);
  const own = ['python-runtime', 'python'].map((name) => path.join(ROOT, 'packages', name));
  await install('setuptools', 'hatchling', ...own.flatMap((project) => ['-e', project]));
  for (const name of ['example-widgets', 'example-app', 'example-templates']) {
    await install('--no-build-isolation', '--no-deps', path.join(folder, 'fixtures', name));
  }
}

export default async function setup({ provide }) {
  const tools = ensureTools();
  const shared = realpathSync(mkdtempSync(path.join(tmpdir(), 'shared-')));
  await Promise.all([installNpmPackages(shared), installFixtures(shared, tools)]);
  provide('shared', shared);
  return () => rmSync(shared, { recursive: true, force: true });
}
