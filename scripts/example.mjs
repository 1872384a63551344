// Sets up a fresh clone, installs the example into a virtual environment and builds its page.
import { copyFileSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ensureVenv, installAndBuild, programIn, ROOT, run } from './setup.mjs';

installAndBuild();
const cwd = path.join(ROOT, 'build/example');
mkdirSync(cwd, { recursive: true });
const venv = ensureVenv(path.join(cwd, '.venv'), [
  'pip',
  'setuptools>=77',
  '-e',
  'packages/python-runtime',
  '-e',
  'packages/python',
]);
for (const project of ['example-widgets', 'example-app']) {
  const flags = ['--quiet', '--no-build-isolation', '--no-deps', '-e', `fixtures/${project}`];
  run(programIn(venv, 'python'), ['-W', 'ignore', '-m', 'pip', 'install', ...flags]);
}
for (const command of ['npm --install', 'webpack --source-map', 'scss']) {
  console.log(`$ calmjs ${command} -w example.app`);
  run(programIn(venv, 'calmjs'), [...command.split(' '), '-w', 'example.app'], { cwd });
}
const page = path.join(cwd, 'index.html');
copyFileSync(path.join(ROOT, 'fixtures/example-app/index.html'), page);
console.log(`\nOpen ${pathToFileURL(page)}`);
