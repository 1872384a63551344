// Sets up a fresh clone, builds the fixtures' packages one file each, and then builds and serves a
// Django site on them.   npm run example [-- ADDRESS | --no-serve]
import { copyFileSync, cpSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { registryDate } from './locked-versions.mjs';
import { ensureVenv, installAndBuild, programIn, ROOT, run } from './setup.mjs';

const [address = '127.0.0.1:8000'] = process.argv.slice(2);
const fixture = (name) => path.join(ROOT, 'fixtures', `example-${name}`);
const [files, site] = ['files', 'site'].map((name) => path.join(ROOT, 'build/example', name));

installAndBuild();
const editable = (...folders) => folders.flatMap((folder) => ['-e', folder]);
const venv = ensureVenv(path.join(ROOT, 'build/example/.venv'), [
  ...['pip', 'setuptools>=77', 'django', 'django-htmx'],
  ...editable('packages/python-runtime', 'packages/python', fixture('maps'), fixture('charts')),
]);
for (const name of ['widgets', 'app']) {
  const flags = ['--quiet', '--no-build-isolation', '--no-deps', ...editable(fixture(name))];
  run(programIn(venv, 'python'), ['-W', 'ignore', '-m', 'pip', 'install', ...flags]);
}

function show(line, cwd) {
  const [program, ...args] = line.split(' ');
  console.log(`\n$ ${line}`);
  const env = { ...process.env, NPM_CONFIG_BEFORE: registryDate(), PYTHONUNBUFFERED: '1' };
  run(programIn(venv, program), args, { cwd, env });
}

mkdirSync(files, { recursive: true });
for (const command of ['npm --install', 'webpack --source-map', 'scss'])
  show(`calmjs ${command} -w example.app`, files);
show('python setup.py -q build_calmjs_artifacts', fixture('app'));
copyFileSync(path.join(fixture('app'), 'index.html'), path.join(files, 'index.html'));
console.log(`\nOpen ${pathToFileURL(path.join(files, 'index.html'))}`);

cpSync(fixture('site'), site, { recursive: true });
show('calmjs build', site);
if (address !== '--no-serve') {
  console.log(`\nOpen http://${address}/`);
  show(`python manage.py runserver ${address}`, site);
}
