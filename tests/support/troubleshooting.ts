// Makes a newcomer's mistakes in the project of the first guide, and reads the error of each.
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { blocksOf } from './guides.js';

const render = (template) =>
  `python manage.py shell -c '
from django.contrib.auth.models import User
from django.template import Context, Template
Template("""${template}""").render(Context({"user": User()}))'`;

/**
 * The troubleshooting page quotes each error under its name here, unless `says` has the error.
 * `files` are new for that one command, and `edit` changes one for it.
 */
const MISTAKES = {
  'calmjs-runtime was not found in the package registry': {
    files: { '../new/pyproject.toml': '[project]\nname = "new"\nversion = "1"' },
    command: 'cd ../new && env -u UV_FIND_LINKS uv add calmjs-runtime',
  },
  'calmjs needs Node.js': {
    says: 'calmjs needs Node.js 20.19 or later, and found none.',
    command: 'PATH=/absent .venv/bin/calmjs build',
  },
  "'calmjs' is not a registered tag library": {
    edit: ['shop/settings.py', '"calmjs_runtime.django"', ''],
    command: render('{% load calmjs %}'),
  },
  'Invalid block tag': { command: render('{% calmjs "home" %}') },
  'The site is not built': {
    edit: ['shop/settings.py', /$/, 'CALMJS_OUT_DIR = "new/build/calmjs"'],
    command: render('{% load calmjs %}{% calmjs "home" %}'),
  },
  'The build has no entry': { command: render('{% load calmjs %}{% calmjs "home.ts" %}') },
  'The prop is not JSON': {
    says: "the island 'Cart': the prop user is of the type User, which is not JSON.",
    command: render('{% load calmjs %}{% calmjs_island "Cart" user=user %}'),
  },
  'Name at least one Python package': {
    says: 'name at least one Python package, or run in a project',
    command: 'cd templates && calmjs build',
  },
  'No entries to build': {
    says: 'has no entries to build',
    files: { '../new/pyproject.toml': '[project]\nname = "new"\ndependencies = []' },
    command: 'cd ../new && calmjs build',
  },
  'A Python package is not installed': { edit: ['pyproject.toml', '"django', '"uwsgi", "django'] },
  'Cannot resolve a package': { files: { 'frontend/entries/cart.js': "import 'lodash';" } },
  'Not a script, a stylesheet or an asset': {
    says: 'Cart.vue is not a script, a stylesheet or an asset hint: Declare vue',
    files: {
      'frontend/entries/cart.js': "import '../Cart.vue';",
      'frontend/Cart.vue': '<template><p /></template>',
    },
  },
  'The page does not get its globals': {
    says: 'cart.js:1: ../menu.js is imported as a module, … globals: openMenu.',
    files: {
      'frontend/entries/cart.js': "import '../menu.js';",
      'frontend/menu.js': 'function openMenu() {}',
    },
  },
  'The lock file would have to change': {
    edit: ['package.json', /"dayjs": ".*?"/, '"dayjs": "1.11.5"'],
    command: 'calmjs build --locked',
  },
};

async function outputOf(reader, { files = {}, edit, command = 'calmjs build' }) {
  const [name, old, now] = edit ?? [];
  const original = edit && { [name]: reader.read(name) };
  const added = Object.keys(files).map((file) => path.join(reader.env.PWD, file));
  expect(added.filter(existsSync)).toEqual([]);
  reader.write({ ...files, ...(edit && { [name]: original[name].replace(old, now) }) });
  const script = `. .venv/bin/activate; ${command}`;
  const { all } = await execa('bash', ['-c', script], {
    ...reader.shell,
    all: true,
    reject: false,
  });
  for (const file of added) rmSync(file);
  reader.write(original ?? {});
  return all;
}

const oneLine = (text) => text.trim().replace(/\s+/g, ' ');
const patternOf = (quoted) =>
  new RegExp(
    oneLine(quoted)
      .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
      .replaceAll('…', '.*'),
  );

export async function provokeEachError(reader) {
  const quotes = blocksOf('troubleshooting.md');
  const quoted = Object.keys(MISTAKES).filter((name) => !MISTAKES[name].says);
  expect(quotes.map(({ heading }) => heading)).toEqual(quoted);
  for (const [name, mistake] of Object.entries(MISTAKES)) {
    const expected = mistake.says ?? quotes.find(({ heading }) => heading === name).code;
    const output = await outputOf(reader, mistake);
    expect.soft(oneLine(output), name).toMatch(patternOf(expected));
  }
}
