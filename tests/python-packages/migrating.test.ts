// Packages that were written for the Python calmjs, and declarations that an install has lost.
import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect } from 'vitest';
import { execute } from '../support/execute.js';
import { buildLightWheels } from '../support/guides.js';
import { CALMJS, ROOT, test, tool } from '../support/sandbox.js';

test('the steps of docs/guides/from-python-calmjs.md move a package over', {
  timeout: 600_000,
}, async ({ box }) => {
  const dist = path.join(box.root, 'dist');
  await buildLightWheels(dist);
  await execa(tool('python'), [path.join(ROOT, 'scripts/pack/stand_ins.py'), `${dist}/stand-ins`]);
  await execa(tool('uv'), ['pip', 'install', 'pip'], { env: box.env });
  cpSync(path.join(ROOT, 'fixtures/example-legacy'), box.work, { recursive: true });
  const PATH = [path.dirname(box.python), process.env.PATH].join(path.delimiter);
  const env = { ...box.env, PATH, DIST: dist, CALMJS_CLI: CALMJS, PIP_NO_COMPILE: '0' };
  const shell = (script) => execa('sh', ['-ec', script], { cwd: box.work, env, stdin: 'ignore' });

  await shell("pip install -e '.[dev,webpack]'");
  const { findings } = JSON.parse((await box.start('check --json example.legacy')).stdout);
  expect(findings.slice(0, 2)).toMatchObject([
    {
      level: 'fault',
      message: expect.stringMatching(/setup.py:15: .* package_json, extras_calmjs,/),
    },
    { check: 'python-calmjs', message: expect.stringContaining('calmjs.dev 2.2.0') },
  ]);

  const guide = readFileSync(path.join(ROOT, 'docs/guides/from-python-calmjs.md'), 'utf8');
  const blocks = [...guide.matchAll(/^ {3}```(sh|toml)\n([\s\S]*?)^ {3}```/gm)];
  expect(blocks.length).toBeGreaterThan(4);
  for (const [index, [, language, text]] of blocks.entries()) {
    if (language === 'toml') box.write({ 'pyproject.toml': text });
    else await shell(text);
    if (index !== 1) continue;
    // With the bridge in place, the command in the warning is enough to get the declarations.
    const { stderr } = await box.ok('npm example.legacy');
    await shell(/Run: (.*)/.exec(stderr)[1]);
    expect((await box.view('npm example.legacy')).dependencies).toEqual({ ms: '2.1.3' });
  }
  const probe = "(await load('example_legacy/index')).timeout";
  expect(await execute(box, {}, 'example.legacy.js', probe)).toBe(2000);
  expect((await box.view('check --json example.legacy')).findings).toEqual([]);
  expect((await shell('pip list --format freeze')).stdout).toContain('calmjs.dev==2.2.0+standin');
});

function installFrom(box, files, { meta = {}, editable = true } = {}) {
  box.write(files);
  const origin = { url: pathToFileURL(box.work).href, dir_info: { editable } };
  box.install('lib', {
    js: { 'index.js': "require('ms');" },
    meta: { 'direct_url.json': origin, ...meta },
  });
  box.install('app', { requires: ['lib'] });
}

test('every command tells of a lost declaration, and none asks for it again', async ({ box }) => {
  installFrom(
    box,
    { 'setup.py': '# é\nsetup(package_json=data)' },
    { meta: { INSTALLER: 'uv\n' } },
  );
  const lines = ['npm', 'graph', 'modules', 'why ms', 'scss', 'webpack', 'rjs'];
  for (const line of [...lines.map((start) => `${start} app`), 'artifact list lib']) {
    const { stderr } = await box.start(line);
    expect(stderr, line).toContain(`${box.path('setup.py')}:2: lib declares package_json`);
    expect(stderr).toMatch(/uv pip install .* --no-build-isolation -e '/);
    expect(stderr).not.toContain('Declare the npm package');
  }
});

test.for([
  {
    name: 'a backend that ignores [tool.calmjs]',
    files: {
      'pyproject.toml':
        '[build-system]\nbuild-backend = "uv_build"\n[tool.calmjs.package-json.dependencies]\nms = "2"',
    },
    said: /pyproject.toml:3: lib declares package_json[\s\S]*backend = "uv_build" under \[tool.calmjs\]/,
  },
  {
    name: 'setup.cfg',
    files: { 'setup.cfg': '[options]\r\ncalmjs_module_registry = mine\r\n' },
    said: /setup.cfg:2: lib declares calmjs_module_registry[\s\S]*--no-build-isolation '/,
  },
  {
    name: 'a declaration that arrived, and one that is conditional',
    files: { 'setup.py': 'if x: more["bower_json"] = b\nsetup(package_json=a, **more)' },
    meta: { 'package.json': {} },
    said: /^$/,
  },
  {
    name: 'settings alone',
    files: { 'pyproject.toml': '[tool.calmjs]\npython_only = ["a"]' },
    said: /^$/,
  },
  { name: 'a half-edited project', files: { 'pyproject.toml': '[tool.calmjs' }, said: /^$/ },
])('lost declarations: $name', async ({ files, meta, said }, { box }) => {
  installFrom(box, files, { meta, editable: false });
  expect((await box.ok('npm app')).stderr).toMatch(said);
});

test('a project that is not installed is told that its table is not read', async ({ box }) => {
  box.write({ 'pyproject.toml': '[project]\nname = "shop"\n[tool.calmjs]\npackage_json = "{}"' });
  expect((await box.ok('npm')).stderr).toContain('not read until it is installed');
});

test('the Python calmjs beside the bridge is a fault, and its libraries are none', async ({
  box,
}) => {
  for (const name of ['app', 'calmjs-bridge', 'calmjs.parse']) box.install(name);
  expect((await box.view('check --json app')).findings).toEqual([]);
  box.install('calmjs', { version: '3.4.4' });
  const { exitCode, stdout } = await box.start('check app');
  expect(exitCode).toBe(1);
  expect(stdout).toMatch(
    /fault: the Python calmjs .*\(calmjs 3.4.4\)[\s\S]*uninstall calmjs\n[\s\S]*--force-reinstall/,
  );
});
