import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { takeInventory } from '../build/inventory.js';
import { resolveProject } from '../graph/project.js';
import { openContext } from '../plugin/context.js';
import { environmentOf } from '../python/environment.js';
import { createResolver } from './scripts.js';

const top = realpathSync(mkdtempSync(path.join(tmpdir(), 'static-')));
const SITE = 'shop/env/lib/site-packages';
const at = (name) => path.join(top, name);
afterAll(() => rmSync(top, { recursive: true }));

function write(tree) {
  for (const [name, text] of Object.entries(tree)) {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), text);
  }
}
const empty = (...names) => write(Object.fromEntries(names.map((name) => [name, name])));

function install(name, files, entryPoints = '') {
  const info = `${SITE}/${name.replaceAll('-', '_')}-1.dist-info`;
  write({
    [`${info}/METADATA`]: `Name: ${name}\nVersion: 1\n`,
    [`${info}/RECORD`]: files.map((file) => `${file},,\n`).join(''),
    [`${info}/entry_points.txt`]: entryPoints,
  });
  empty(...files.map((file) => `${SITE}/${file}`));
}

async function open(project = 'shop') {
  const interpreter = {
    executable: '',
    chosenBy: '',
    version: '3.12',
    searchPath: [at(SITE)],
    markers: {},
  };
  const graph = await resolveProject(await environmentOf(interpreter), at(project));
  const inventory = await takeInventory(
    await openContext(graph, { workingDir: at(project) }),
    'script',
  );
  return { ...inventory, resolver: createResolver(inventory) };
}

const HOME = 'shop/frontend/entries/home.js';
let shop: Awaited<ReturnType<typeof open>>;

/** The file from the top, or the hint. */
function answer(request, importer = HOME, { resolver } = shop) {
  const found = resolver.resolve(request, at(importer), 'import');
  return found.kind === 'file' ? path.relative(top, found.file) : Object(found).hint;
}

beforeAll(async () => {
  const inTabs =
    '__init__.py settings.py A.PY b.pyc .env data/t.json static/tabs/tabs.js static/tabs/label.js static/same.js static/both.js static/tabs/.hidden.js';
  install(
    'tabs',
    inTabs.split(' ').map((name) => `tabs/${name}`),
  );
  install('skin', [
    'skin/__init__.py',
    'skin/static/same.js',
    'skin/static/both.js',
    'skin/static/s.js',
  ]);
  install('XStatic', ['xstatic/main.py']);
  install('XStatic-Moment', ['xstatic/pkg/moment/__init__.py', 'xstatic/pkg/moment/data/m.js']);
  install('XStatic-Other', ['xstatic/pkg/other/__init__.py', 'xstatic/pkg/other/data/o.js']);
  install('django-far', ['far/__init__.py', 'far/static/far/far.js']);
  install('acme-maps', ['maps/frontend/index.js'], '[calmjs.frontend]\nmaps = maps.frontend');
  symlinkSync('../settings.py', at(`${SITE}/tabs/data/link.txt`));
  write({
    'shop/pyproject.toml':
      '[project]\nname = "shop"\ndependencies = ["tabs", "skin", "XStatic", "XStatic-Moment"]\n[tool.calmjs]\nstatic-dirs = ["assets"]',
    'shop/frontend/package.json': '{"dependencies": {"dayjs": "1", "absent": "1"}}',
    'shop/node_modules/dayjs/package.json': '{"exports": {"./plugin/*": "./plugin/*"}}',
    [`${SITE}/tabs/static/same.js`]: 'same',
    [`${SITE}/skin/static/same.js`]: 'same',
  });
  const own = `frontend/entries/home.js frontend/entries/logo.png frontend/parts/cart.ts env/pyvenv.cfg
    node_modules/dayjs/plugin/utc.js node_modules/dayjs/inner.js static/first.js assets/first.js
    assets/second.js src/apps/blog/models.py src/apps/blog/static/second.js src/apps/blog/static/tabs/label.js
    src/apps/blog/rows.json build/lib/blog/a.py build/lib/blog/static/junk.js node_modules/x/a.py
    node_modules/x/static/junk.js conf/a.py conf/static/staticfiles.json conf/static/junk.js`;
  empty(...own.split(/\s+/).map((name) => `shop/${name}`));
  shop = await open();
});

test.for([
  ['@static/first.js', 'shop/static/first.js'],
  ['@static/second', 'shop/assets/second.js'],
  ['@static/tabs/label.js', 'shop/src/apps/blog/static/tabs/label.js'],
  ['@static/x/../tabs/tabs.js', `${SITE}/tabs/static/tabs/tabs.js`],
  ['@static/same.js', `${SITE}/skin/static/same.js`],
  ['@py/tabs/static/tabs/label.js', `${SITE}/tabs/static/tabs/label.js`],
  ['@py/xstatic/pkg/moment/data/m.js', `${SITE}/xstatic/pkg/moment/data/m.js`],
  ['@py/apps/blog/rows.json', 'shop/src/apps/blog/rows.json'],
])('%s is %s', ([request, file]) => expect(answer(request)).toBe(file));

test('a relative path in a static file sees the merged tree', () => {
  const tabs = `${SITE}/tabs/static/tabs/tabs.js`;
  const override = 'shop/src/apps/blog/static/tabs/label.js';
  expect(answer('./label.js', tabs)).toBe(override);
  expect(answer('../s.js', tabs)).toBe(`${SITE}/skin/static/s.js`);
  expect(answer('../both.js', tabs)).toBe(`${SITE}/tabs/static/both.js`);
  expect(answer('../../settings.py', tabs)).toContain('Python source');
  expect(() => shop.resolver.resolveUrl('../../.env', at(tabs))).toThrow('.env');
  expect(answer('@static/tabs/label.js', override)).toBe(`${SITE}/tabs/static/tabs/label.js`);
});

test('a file has an owner, and a name that holds on any machine', () => {
  const file = at(`${SITE}/xstatic/pkg/moment/data/m.js`);
  expect(shop.resolver.ownerOf(file)).toBe('XStatic-Moment');
  expect(shop.paths.nameOf(file)).toBe('@py/xstatic/pkg/moment/data/m.js');
  expect(shop.resolver.ownerOf(at('shop/assets/second.js'))).toBe('shop');
  expect(shop.pythonFiles.list('@static/tabs').names).toEqual([
    '@static/tabs/label.js',
    '@static/tabs/tabs.js',
  ]);
});

test('nothing is searched until a name asks, and then each place that would win is noted', async () => {
  const fresh = await open();
  answer('../parts/cart', HOME, fresh);
  expect(fresh.pythonFiles.usesStatic).toBe(false);
  answer('@static/tabs/tabs.js', HOME, fresh);
  for (const name of ['shop/static/tabs/tabs.js', 'shop/src/apps/blog/static/tabs/tabs.js']) {
    expect(fresh.resolver.probed).toContain(at(name));
  }
});

test('the folder that the settings have collectstatic fill is passed over', async () => {
  write({
    'plain/pyproject.toml': '[project]\nname = "plain"\ndependencies = []',
    'plain/conf/settings.py': 'STATIC_ROOT = BASE_DIR / "static"\n',
  });
  empty('plain/manage.py', 'plain/static/a.js', 'plain/app/views.py', 'plain/app/static/a.js');
  expect(answer('@static/a.js', 'plain/x.js', await open('plain'))).toBe('plain/app/static/a.js');
});

describe('the hint', () => {
  test.for([
    [
      '@static/both.js',
      'skin and tabs have different files at both.js. Name the one that you mean: @py/skin/static/both.js or @py/tabs/static/both.js',
    ],
    ['@py/tabs/settings.py', 'Python source'],
    ['@py/tabs/A.PY', 'Python source'],
    ['@py/tabs/b.pyc', 'Python source'],
    ['@py/tabs/data/link.txt', 'settings.py, a Python source'],
    ['@py/tabs/.env', 'dot file'],
    ['@static/tabs/.hidden.js', 'dot file'],
    ['@py/tabs/../skin/static/s.js', 'leaves its package'],
    ['@py/tabs\\..\\..\\x.js', 'leaves its package'],
    ['@static/../data/t.json', 'leaves the static folders'],
    ['@static/junk.js', 'No static folder'],
    ['@static/tabs/tbs.js', 'Did you mean @static/tabs/tabs.js?'],
    ['@py/xstatic/pkg/other/data/o.js', 'Add XStatic-Other to dependencies'],
    ['@static/far/far.js', 'Add django-far to dependencies'],
    ['far/far.js', 'and write @static/far/far.js'],
    ['maps', 'Add acme-maps to dependencies'],
    ['logo.png', 'Write ./logo.png'],
    ['parts/cart', 'Write ../parts/cart'],
    ['../parts/crat', 'Did you mean ../parts/cart?'],
    ['lost.png', 'No file or declared package has this name'],
    ['@/parts/cart', 'No file or declared package has this name'],
    ['tabs/tabs.js', 'Write @static/tabs/tabs.js'],
    ['/static/tabs/tabs.js', 'Write @static/tabs/tabs.js'],
    ['tabs/data/t.json', 'Write @py/tabs/data/t.json'],
    ['node:fs', 'part of Node.js'],
    ['dayjs/plugin/utx.js', 'Did you mean dayjs/plugin/utc.js?'],
    ['dayjs/inner.js', '"exports"'],
    ['absent', 'Run calmjs npm --install'],
    ['dayjz/plugin/utc.js', 'Did you mean dayjs/plugin/utc.js?'],
  ])('for %s says what is true', ([request, words]) => {
    expect(answer(request)).toContain(words);
    expect(answer(request)).not.toContain('calmjs add');
  });

  test('names npm last, and with care', () => {
    expect(answer('left-pad/x')).toMatch(/make sure that left-pad on npm.*calmjs add left-pad\.$/);
  });
});
