import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect } from 'vitest';
import { serveTemplates } from '../support/islands.js';
import { ROOT, test, tool } from '../support/sandbox.js';
import { inPage, newPage, project, visit } from '../support/site.js';

test('init writes a folder that builds and type-checks, and replaces nothing', async ({ box }) => {
  box.write({
    'pyproject.toml': '[project]\nname = "shop"\ndependencies = ["Flask>=3"]\n',
    '.gitignore': 'build/\r\n*.pyc',
    'frontend/home.css': 'body { top: 1px }',
  });
  expect((await box.ok('init')).stdout).toMatch(
    /calmjs_runtime.flask.init_app\(app\)\n.*\n.*{{ calmjs\("home"\) }}/,
  );
  expect(box.read('.gitignore')).toBe('build/\r\n*.pyc\r\n.calmjs/\r\nnode_modules/\r\n');
  await box.ok('build --ignore-missing');
  expect(await visit(box, 'style().top')).toBe('1px');
  await execa(process.execPath, [`${ROOT}/node_modules/typescript/bin/tsc`, '-p', 'frontend'], {
    cwd: box.work,
  });

  box.write({ 'frontend/entries/home.ts': 'mine' });
  expect((await box.ok('init')).stderr).toContain('up to date');
  expect(box.read('frontend/entries/home.ts')).toBe('mine');
});

test('init shows the tag of an entry that the project has, for each framework that it may use', async ({
  box,
}) => {
  box.write({ 'pyproject.toml': '[tool.calmjs.entries]\nmain = "js/main.js"', 'js/main.js': '' });
  const { stdout } = await box.ok('init');
  expect(stdout).toContain('{% calmjs "main" %}  {# Django #}');
  expect(stdout).toContain('{{ calmjs("main") }}  {# Flask #}');
});

test("a newcomer's slips are told what to type", async ({ box }) => {
  box.write({ 'pyproject.toml': '[project]\nname = "shop"', 'frontend/entries/home.js': '' });
  const slips = {
    'install dayjs': 'calmjs add NAME',
    'run dev': 'Run calmjs dev',
    'build home': 'Leave the name out',
    'build frontend/entries/home.js': 'Leave the name out',
    'build --working-dir frontend/entries': `project is ${box.work}.`,
    'add dayjs --working-dir frontend': `project is ${box.work}.`,
  };
  for (const [line, hint] of Object.entries(slips)) {
    expect((await box.start(line)).stderr).toContain(hint);
  }
});

test('init --library writes a folder that a wheel carries to a site', async ({ box }) => {
  const head =
    '[build-system]\nrequires = ["setuptools"]\nbuild-backend = "setuptools.build_meta"\n[project]\nname = "acme-hello"\nversion = "1"\n';
  box.write({ 'lib/pyproject.toml': head });
  await box.fails('init --library --working-dir lib', ['src/acme_hello/__init__.py']);
  box.write({ 'lib/src/acme_hello/__init__.py': '' });
  const { stdout } = await box.ok('init --library --working-dir lib');
  box.write({ 'lib/pyproject.toml': head + stdout.split(/^Add .*/m)[1] });
  await execa(tool('uv'), ['pip', 'install', '--python', box.python, box.path('lib')], {
    env: box.env,
  });

  project(
    box,
    { 'entries/home.js': "import { greet } from 'acme_hello'; window.v = greet('site');" },
    ['acme-hello'],
  );
  await box.ok('build');
  expect(await visit(box, 'v', ['home', 'acme_hello/main'])).toBe('Hello, site');
  box.write({ 'templates/page.html': stdout.split('to its <body>:')[1] });
  const { page } = await newPage();
  await page.goto(`${await serveTemplates(box)}/page/`);
  await inPage(page, 'document.body.innerText').toContain('Hello, world');
});

test('init names the guide for an earlier set-up, and runs none of its files', async ({ box }) => {
  const ran = "require('node:fs').writeFileSync('ran', '')";
  box.write({
    'pyproject.toml': '[project]\nname = "shop"',
    'node_modules/any/vite.config.js': ran,
    'shop/etl.py': 'PIPELINE = []',
  });
  expect((await box.ok('init')).stdout).not.toContain('guide');
  box.write({
    'assets/vite.config.cjs': ran,
    'webpack/common.config.js': ran,
    'shop/templates/base.html': '{% load compress %}{% compress js %}{% endcompress %}',
    'config/settings/base.py': 'open("ran", "w")\nPIPELINE = {}',
  });
  const named = [...(await box.ok('init')).stdout.matchAll(/^(\S+) .*follow "(.*?)".*\((.*)\)/gm)];
  expect(named.map(([, file]) => file)).toEqual([
    'assets/vite.config.cjs',
    'webpack/common.config.js',
    'shop/templates/base.html',
    'config/settings/base.py',
  ]);
  for (const [, , section, guide] of named)
    expect(readFileSync(`${ROOT}/${guide}`, 'utf8')).toContain(`\n## ${section}\n`);
  expect(box.has('ran')).toBe(false);
});

test('init adds no sample to a project that lists its entries', async ({ box }) => {
  const settings = '[tool.calmjs]\nfrontend-dir = "assets"\nentries.main = "assets/main.js"';
  box.write({ 'pyproject.toml': `[project]\nname = "shop"\n${settings}`, 'assets/main.js': '' });
  await box.ok('init');
  expect(['assets/tsconfig.json', 'assets/entries', 'frontend'].map(box.has)).toEqual([
    true,
    false,
    false,
  ]);
});
