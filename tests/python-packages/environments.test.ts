import { randomBytes } from 'node:crypto';
import { cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { zipSync } from 'fflate';
import { describe, expect } from 'vitest';
import { execute } from '../support/execute.js';
import { test, tool, writeTree } from '../support/sandbox.js';

const zip = (tree) =>
  zipSync(
    Object.fromEntries(Object.entries(tree).map(([name, text]) => [name, Buffer.from(text)])),
  );
const EGG = {
  'EGG-INFO/PKG-INFO': 'Name: app\nVersion: 1.0\n',
  'EGG-INFO/entry_points.txt': '[calmjs.module]\napp = app\n',
  'app/index.js': 'exports.n = 1;',
};
const modulesOf = async (box, line, options) =>
  (await box.view(`modules --json ${line}`, options)).map(({ name, owner }) => `${owner}:${name}`);

function project(name, { backend = 'setuptools', requires = [], layout = '' }) {
  return `[build-system]
requires = ["${backend}"]
build-backend = "${backend === 'setuptools' ? 'setuptools.build_meta' : 'hatchling.build'}"
[project]
name = "ns.${name}"
version = "1.0"
dependencies = ${JSON.stringify(requires)}
entry-points."calmjs.module".x = "ns.${name}"
${layout}`;
}

describe.for([
  ['pip', [tool('python'), '-m', 'pip', '--python', 'PYTHON', 'install']],
  ['uv', [tool('uv'), 'pip', 'install', '--python', 'PYTHON']],
])('what %s installs', ([, [installer, ...installArguments]]) => {
  test('is read in every mode, with one namespace spread over them all', async ({ box }) => {
    const data = '[tool.setuptools.package-data]\n"*" = ["*.js"]\n';
    const projects = {
      plain: { folder: 'src/ns/plain', layout: data },
      path: { folder: 'src/ns/path', requires: ['ns.plain'], editable: true },
      hook: {
        folder: 'code',
        requires: ['ns.path'],
        editable: true,
        layout: '[tool.setuptools]\npackages = ["ns.hook"]\npackage-dir = { "ns.hook" = "code" }',
      },
      hatch: {
        folder: 'ns/hatch',
        requires: ['ns.hook'],
        editable: true,
        backend: 'hatchling',
        layout: '[tool.hatch.build.targets.wheel]\npackages = ["ns"]',
      },
    };
    const targets = Object.entries(projects).flatMap(([name, spec]) => {
      const imported = spec.requires?.[0].replace('.', '/');
      writeTree(path.join(box.root, name), {
        'pyproject.toml': project(name, spec),
        [`${spec.folder}/__init__.py`]: 'raise SystemExit("ran")',
        [`${spec.folder}/m.js`]: `exports.n = 1 + ${imported ? `require('${imported}/m').n` : 0};`,
      });
      return [...(spec.editable ? ['-e'] : []), path.join(box.root, name)];
    });
    await execa(
      installer,
      [...installArguments.map((word) => word.replace('PYTHON', box.python)), ...targets],
      { env: box.env },
    );
    await box.ok('webpack NS-Hatch --export-target out.js');
    expect(await execute(box, {}, 'out.js', "(await load('ns/hatch/m')).n")).toBe(4);
    expect(
      (await box.view('modules --json ns.hatch')).map(({ file }) => path.relative(box.root, file)),
    ).toEqual([
      path.relative(box.root, `${box.site}/ns/plain/m.js`),
      'path/src/ns/path/m.js',
      'hook/code/m.js',
      'hatch/ns/hatch/m.js',
    ]);
  });
});

test('reads eggs, egg links and egg-info files, and the first on sys.path wins', async ({
  box,
}) => {
  box.edit({
    'app-1.0-py3.9.egg': zip({
      ...EGG,
      'EGG-INFO/requires.txt':
        'linked # why\n\n[:os_name != "none"]\nold\n[more:python_version < "3"]\nabsent\n',
    }),
    'old-0.1-py2.7.egg-info': 'Name: old\nVersion: 0.1\n',
    'linked.egg-link': '../../../../project\n.',
    'easy-install.pth': './app-1.0-py3.9.egg\n../../../../later\n',
  });
  writeTree(box.root, {
    'project/linked.egg-info/PKG-INFO': 'Name: linked\nVersion: 2\n',
    'project/linked.egg-info/entry_points.txt': '[calmjs.module]\nx = linked',
    'project/linked/l.js': '',
    'later/old-9.dist-info/METADATA': 'Name: old\nVersion: 9\n',
  });
  expect((await box.ok('graph app[more]')).stdout).toBe('app 1.0\n├── linked 2\n└── old 0.1\n');
  expect(await modulesOf(box, 'app')).toEqual(['linked:linked/l', 'app:app/index']);
  box.edit({ 'app-1.0-py3.9.egg': zip({ ...EGG, 'app/index.js': '\n= 1' }) });
  await box.fails('rjs app', ['site-packages/app-1.0-py3.9.egg/app/index.js:2']);
  expect(readdirSync(box.temp)).toEqual([]);
});

test('finds distributions whose folders have unusual names', async ({ box }) => {
  const folders = {
    dd: 'dd-dev-py3.11.egg-info',
    vv: 'vv-v1.0.dist-info',
    'foo-2fa': 'foo-2fa.egg-info',
    'a-b': 'a-b-1.0-1.dist-info',
  };
  for (const [name, folder] of Object.entries(folders)) {
    box.edit({ [`${folder}/PKG-INFO`]: `Name: ${name}\nVersion: 1` });
  }
  expect((await box.ok(['graph', ...Object.keys(folders)])).stdout).toBe(
    'dd 1\nvv 1\nfoo-2fa 1\na-b 1\n',
  );
  await box.fails('graph foo', ['not installed']);
});

test('tells the owners of a shared namespace folder by RECORD', async ({ box }) => {
  for (const name of ['one', 'two']) {
    box.install(name, {
      entryPoints: '[calmjs.module]\nx = ns',
      files: { [`ns/${name}.js`]: '' },
      meta: { RECORD: `ns/${name}.js,,\n` },
    });
  }
  expect(await modulesOf(box, 'one two')).toEqual(['one:ns/one', 'two:ns/two']);
});

test('refuses a zip that escapes or expands without bound', async ({ box }) => {
  box.edit({ 'a.pth': './app-1.0.egg\n', 'app-1.0.egg': zip({ ...EGG, '../../escaped.js': '' }) });
  await box.fails('npm app', ['escaped.js', 'outside']);
  const bomb = Buffer.from(zipSync({ big: randomBytes(600_000) }));
  bomb.writeUInt32LE(513 << 20, bomb.lastIndexOf('PK\x01\x02') + 24);
  box.edit({ 'app-1.0.egg': bomb });
  await box.fails('npm app', ['limit of 512 MiB']);
  box.edit({ 'app-1.0.egg': 'not a zip' });
  await box.fails('npm app', ['app-1.0.egg']);
});

test('chooses the interpreter in the documented order', async ({ box }) => {
  box.install('app');
  const chosenBy = async (env, flags = []) =>
    JSON.parse(
      (
        await box.ok(['check', '--json', 'app', ...flags], {
          env: { VIRTUAL_ENV: '', CONDA_PREFIX: '', ...env },
        })
      ).stdout,
    ).interpreter.chosenBy;
  expect(await chosenBy({ CALMJS_PYTHON: '/absent' }, ['--python', box.venv])).toBe('--python');
  expect(await chosenBy({ CALMJS_PYTHON: box.python, VIRTUAL_ENV: '/absent' })).toBe(
    'CALMJS_PYTHON',
  );
  expect(await chosenBy({ VIRTUAL_ENV: box.venv, CONDA_PREFIX: '/absent' })).toBe('VIRTUAL_ENV');
  expect(await chosenBy({ CONDA_PREFIX: box.venv })).toBe('CONDA_PREFIX');
  expect(await chosenBy({ PATH: path.dirname(box.python) })).toBe('PATH');
  await box.fails('npm app', ['Python', 'not found'], {
    env: { VIRTUAL_ENV: '', CONDA_PREFIX: '', PATH: box.temp },
  });
  await box.fails(
    ['npm', 'app', '--python', process.execPath],
    ['cannot run the Python interpreter'],
  );
  cpSync(box.venv, box.path('.venv'), { recursive: true, verbatimSymlinks: true });
  const conda = { CONDA_PREFIX: box.venv };
  expect(await chosenBy({ ...conda, CONDA_DEFAULT_ENV: 'base' })).toBe('./.venv');
  expect(await chosenBy({ ...conda, CONDA_DEFAULT_ENV: 'shop' })).toBe('CONDA_PREFIX');
});

test('files in the working directory and talkative .pth files do not disturb the probe', async ({
  box,
}) => {
  const trap = `open(${JSON.stringify(box.path('ran'))}, "w")`;
  box.write(
    Object.fromEntries(
      ['os', 'json', 'platform', 'importlib', 'contextlib', 'types', 'absent'].map((name) => [
        `${name}.py`,
        trap,
      ]),
    ),
  );
  box.install('app', {
    entryPoints: '[calmjs.module]\nx = absent.inner',
    files: { 'noise.pth': 'import sys; print("hello")' },
  });
  expect((await box.ok('modules app')).stderr).toContain('absent.inner, which is not an installed');
  expect(box.has('ran')).toBe(false);
});

test('broken metadata is an error with its place, but only inside the graph', async ({ box }) => {
  box.install('app', { requires: ['lib'] });
  box.install('fine');
  const faults = [
    [{ requires: ['x >= 1 1'] }, ['METADATA:4', 'x >= 1 1\n           ^', 'expected']],
    [{ requires: [`x; ${'('.repeat(200_000)}`] }, ['100 levels']],
    [{ meta: { METADATA: 'Name: lib\n' } }, ['Version']],
    [{ entryPoints: '[a]\nno equals sign' }, ['entry_points.txt:2', "expected '='"]],
    [{ meta: { 'package.json': '' } }, ['package.json', 'empty']],
    [{ meta: { 'package.json': '[]' } }, ['package.json', 'object']],
    [{ npm: { a: 1 } }, ['package.json:1:', '"a"', 'string or null']],
    [{ meta: { 'package.json': '{\n"dependencies":\r\n[]}' } }, ['package.json:3:', 'an object']],
    [{ meta: { 'package.json': Buffer.from('{"author": "é"}', 'latin1') } }, ['UTF-8']],
    [{ meta: { 'package.json': Buffer.alloc(17 << 20, ' ') } }, ['16 MiB']],
  ];
  for (const [spec, words] of faults) {
    box.install('lib', spec);
    await box.fails('npm app', ['broken metadata in lib', ...words]);
  }
  await box.ok('npm fine');
});

test('explains what is unknown, missing or of another version', async ({ box }) => {
  box.install('example.app', { requires: ['mid>=2'] });
  box.install('mid', { requires: ['absent[x]>=2; os_name != "none"'] });
  await box.fails('npm exampel.app', ['Did you mean example.app?']);
  await box.fails(['npm', 'app>>1'], ['expected', '^']);
  await box.fails('npm example.app', ['example.app -> mid needs absent[x]>=2', 'pip install']);
  expect((await box.ok('npm --ignore-missing example.app')).stderr).toContain(
    'mid>=2, but version 1.0 is installed',
  );
  expect((await box.ok('npm -q --ignore-missing example.app')).stderr).toBe('');
});

test('follows a chain that is thousands deep', async ({ box }) => {
  const depth = 3000;
  for (let n = 0; n <= depth; n++) {
    const imports = n < depth && n % 2 === 0 ? `require('p${n + 2}/m');` : '';
    box.install(`p${n}`, {
      requires: n < depth ? [`p${n + 1}`] : [],
      npm: { x: `${n}` },
      ...(n % 2 === 0 && { js: { 'm.js': imports } }),
    });
  }
  expect((await box.view('npm p0')).dependencies).toEqual({ x: '0' });
  expect((await box.ok('graph p0')).stdout).toContain(`p${depth} 1.0`);
  for (const command of ['rjs', 'webpack']) {
    await box.ok(`${command} -w p0`);
    expect((await box.ok('modules --artifact p0.js')).stdout.trim().split('\n')).toHaveLength(
      depth / 2 + 1,
    );
  }
});

test('a meson-python editable install gives its sources and its generated files', async ({
  box,
}) => {
  box.write({
    'pyproject.toml': `[build-system]\nbuild-backend = "mesonpy"\nrequires = ["meson-python"]
      [project]\nname = "app"\nversion = "1"
      [project.entry-points."calmjs.module"]\napp = "app"
      [project.entry-points."calmjs.frontend"]\nui = "app.frontend"`,
    'meson.build': `project('app')
      site = import('python').find_installation().get_install_dir()
      install_subdir('src/app', install_dir: site)
      configure_file(input: 'n.in', output: 'n.js', configuration: {'N': 3}, install_dir: site / 'app')`,
    'n.in': 'module.exports = @N@;',
    'src/app/__init__.py': 'raise SystemExit("calmjs must not run this")',
    'src/app/main.js': "exports.v = require('./n') + require('ui/deep/m');",
    'src/app/frontend/deep/m.js': 'module.exports = 1;',
  });
  const env = { ...box.env, PATH: `${box.venv}/bin${path.delimiter}${process.env.PATH}` };
  const install = (...args) =>
    execa(tool('uv'), ['pip', 'install', ...args], { cwd: box.work, env });
  await install('meson-python', 'ninja');
  await install('--no-build-isolation', '-e', '.');
  box.write({ 'src/app/frontend/deep/m.js': 'module.exports = 4;' });
  await box.ok('webpack app');
  expect(await execute(box, {}, 'app.js', "(await load('app/main')).v")).toBe(7);
});
