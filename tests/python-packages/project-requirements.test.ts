// Which Python packages count for a project: extras, dependency groups and Poetry's tables.
import { execa } from 'execa';
import { expect } from 'vitest';
import { test, tool } from '../support/sandbox.js';
import { library } from '../support/site.js';

const NAMES = ['base', 'web', 'maps', 'prod'];
const EXTRAS = `[project.optional-dependencies]
web = ["acme-web"]
all = ["Shop[web]", "acme-maps; python_version < '3'"]
`;
const standard = (dependencies, more) =>
  `[project]\nname = "shop"\nversion = "1"\ndependencies = [${dependencies}]\n${EXTRAS}${more}`;
const POETRY = `[tool.poetry]
name = "shop"
[tool.poetry.dependencies]
python = "^3.9"
acme-base = "^1.0"
acme-web = { version = "~1.0", optional = true }
pywin32 = { version = "*", platform = "win32" }
[tool.poetry.extras]
web = ["acme-web"]
[tool.poetry.group.prod.dependencies]
acme-prod = "*"
`;

/** Each library asks for the npm package of its own name. */
function installLibraries(box) {
  for (const name of NAMES)
    library(box, name, { 'package.json': { dependencies: { [name]: '1' } }, 'index.js': '' });
}

test('the chosen extras and groups count, and no others', async ({ box }) => {
  installLibraries(box);
  for (const [pyproject, expected] of [
    [standard('"acme-base"', ''), 'base'],
    [standard('"shop[web]"', ''), 'web'],
    [standard('"uWSGI"', '[tool.calmjs]\nextras = ["All"]\nignore = ["uwsgi"]'), 'web'],
    [
      standard(
        '',
        `[dependency-groups]
        Live_Site = [{ include-group = "Server" }, "shop[web]"]
        server = ["acme-prod", "uwsgi"]
        faulty = [{ unknown = 1 }]
        [tool.calmjs]
        groups = ["live-site"]
        ignore = ["uwsgi"]`,
      ),
      'prod web',
    ],
    [POETRY, 'base'],
    [`${POETRY}[tool.calmjs]\nextras = ["web"]\ngroups = ["prod"]`, 'base prod web'],
  ]) {
    box.write({ 'pyproject.toml': pyproject });
    const { stdout, stderr } = await box.ok('npm');
    const names = Object.keys(JSON.parse(stdout).dependencies).join(' ');
    expect([names, stderr], pyproject).toEqual([expected, '']);
  }
});

test('a wrong choice is named, and so is the group that has an import', async ({ box }) => {
  installLibraries(box);
  const groups = `[dependency-groups]
    prod = ["acme-prod"]
    a = [{ include-group = "b" }]
    b = [{ include-group = "a" }]
    `;
  box.write({ 'frontend/entries/home.js': "import 'prod';" });
  for (const [table, words] of [
    ['extras = ["wbe"]', 'no extra named wbe'],
    ['groups = ["prd"]', 'Did you mean prod?'],
    ['groups = ["a"]', 'a -> b -> a'],
    ['ignore = ["uwsgi>=2"]', 'not the name of a package'],
    ['', 'Add groups = ["prod"] under [tool.calmjs]'],
  ]) {
    box.write({ 'pyproject.toml': standard('', `${groups}[tool.calmjs]\n${table}`) });
    await box.fails('build', [words]);
  }
  box.write({
    'pyproject.toml':
      '[project]\nname = "shop"\ndynamic = ["optional-dependencies"]\n[tool.calmjs]\nextras = ["web"]',
  });
  await box.fails('npm', ['the extras are dynamic', "pip install -e '.[web]'"]);
});

test("a project with no list is told how to reach a package's static files", async ({ box }) => {
  box.install('paint', {
    files: { 'paint/__init__.py': '', 'paint/static/paint.css': 'a { top: 0 }' },
  });
  box.write({ 'frontend/entries/home.js': "import '@static/paint.css';" });
  await box.fails('build', ['put frontend = ["paint"] under [dependency-groups]']);
  const pyproject = (names) => ({
    'pyproject.toml': `[dependency-groups]\nfrontend = [${names}]\n[tool.calmjs]\ngroups = ["frontend"]`,
  });
  box.write(pyproject(''));
  await box.fails('build', ['Add it to the dependency group frontend']);
  box.write(pyproject('"paint"'));
  await box.ok('build');
});

test("a library that is imported by its Python name is not taken for npm's", async ({ box }) => {
  library(box, 'dates', { 'index.js': '', 'week.js': '' });
  box.write({
    'pyproject.toml': standard('"acme-dates"', ''),
    'frontend/entries/home.js': "import 'acme-dates'; import 'acme_dates/week';",
  });
  const { stderr } = await box.fails('build', ['acme-dates, write dates.', 'write dates/week.']);
  expect(stderr).not.toContain('calmjs add');
});

test('a uv member that is no package brings its dependencies, and no member is sought on PyPI', async ({
  box,
}) => {
  installLibraries(box);
  const member = (name, dependencies, more) =>
    `[project]\nname = "${name}"\nversion = "1"\ndependencies = [${dependencies}]\n${more}`;
  const workspace = `[tool.uv.workspace]
    members = ["libs/*"]
    [tool.uv.sources]
    acme-base = { path = "elsewhere" }
    shop-common = { workspace = true }
    shop-ui = { workspace = true }`;
  box.write({
    'pyproject.toml': member('shop', '"Shop_Common"', workspace),
    'libs/common/pyproject.toml': member(
      'shop-common',
      '"acme-base"',
      '[tool.uv]\npackage = false',
    ),
    'libs/ui/pyproject.toml': member('shop-ui', '', ''),
    'elsewhere/pyproject.toml': member('acme-base', '', ''),
  });
  await execa(tool('uv'), ['lock', '--offline', '--python', box.python], { cwd: box.work });
  expect((await box.view('npm')).dependencies).toEqual({ base: '1' });

  box.write({ 'pyproject.toml': member('shop', '"shop-ui"', workspace) });
  const { stderr } = await box.fails('npm', ['shop-ui', 'Run uv sync']);
  expect(stderr).not.toContain('pip install');
});
