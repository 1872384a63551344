// `@static/…` and `@py/…` in a site.
import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { eventually, ROOT, test } from '../support/sandbox.js';
import {
  inPage,
  library,
  OUT,
  openLive,
  project,
  startDev,
  svg,
  visit,
  written,
} from '../support/site.js';

/** A distribution that knows nothing of calmjs. */
function plain(box, name, files, meta = {}) {
  const all = Object.entries({ '__init__.py': 'raise SystemExit("must not run")', ...files }).map(
    ([file, content]) => [`${name}/${file}`, content],
  );
  const RECORD = all.map(([file]) => `${file},,\n`).join('');
  box.install(name, { files: Object.fromEntries(all), meta: { RECORD, ...meta } });
}

const text = (value) => `export default '${value}';`;

function installLibraries(box) {
  plain(
    box,
    'tabs',
    {
      'static/tabs/tabs.js': `import label from './label'; import far from '../icons/far.js';
        export const word = (name) => import(\`./words/\${name}.js\`);
        export default [label, far, new URL('../icons/1.svg', import.meta.url).href];`,
      'static/tabs/label.js': text('theirs'),
      'static/tabs/words/en.js': text('yes'),
      'static/tabs/look.css':
        '@import "../icons/base.css"; #a { background: url(../icons/2.svg?v=1) }',
      'static/tabs/look.module.css': '.tab { top: 1px }',
      'static/tabs/_theme.scss':
        '@use "icons/size"; $gap: size.$gap; #b { background: url(../icons/3.svg) }',
      'static/tabs/theme.less': '@gap: 5px; #c { background: url(../icons/4.svg) }',
      'data/table.json': '{"rows": 2}',
      'data/helper.js': "export { default } from './table.json';",
      'settings.py': 'KEY = 1',
    },
    { 'licenses/LICENSE': 'The terms of tabs' },
  );
  plain(box, 'icons', {
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8].map((n) => [`static/icons/${n}.svg`, svg(n)])),
    'static/icons/_size.scss': '$gap: 4px;',
    'static/icons/far.js': text('far'),
    'static/icons/base.css': '#a { margin-top: 3px }',
    'static/tabs/words/fr.js': text('oui'),
  });
}

const EVERY_WAY = {
  'package.json': { devDependencies: { less: '^4' } },
  'entries/home.js': `import tabs, { word } from '@static/tabs/tabs'; import table from '@py/tabs/data/helper.js';
    import own from '@static/blog/own.js'; import names from '@static/tabs/look.module.css';
    import '../a.css'; import '../b.scss'; import '../c.less';
    const said = (name) => Promise.all([word(name), import(\`@static/tabs/words/\${name}.js\`)]);
    const icon = (n) => new URL(\`@static/icons/\${n}.svg\`, import.meta.url).href;
    window.seen = async () => [
      tabs.slice(0, 2), table.rows, own, typeof names.tab,
      (await Promise.all(['en', 'fr'].map(said))).flat().map((module) => module.default),
      ['#a', '#b', '#c'].map((id) => style(id).marginTop),
      await Promise.all([
        tabs[2], ...['#a', '#b', '#c', '#d'].map((id) => style(id).backgroundImage),
        new URL('@py/icons/static/icons/6.svg', import.meta.url).href, icon(7), style('#e').backgroundImage, style('#f').backgroundImage,
      ].map(widthOf)),
    ];`,
  'a.css': '@import "@static/tabs/look.css"; #d { background: url("@static/icons/5.svg") }',
  'b.scss':
    '@use "@static/tabs/theme"; @use "parts/f"; #b { margin-top: theme.$gap } #e { background: url(static("icons/8.svg")) }',
  // As it was written for a compiler that leaves each url() alone.
  'parts/_f.scss': '#f { background: url(img/9.svg) }',
  'img/9.svg': svg(9),
  // A stylesheet entry that shares an image with a script.
  'entries/look.css': 'a { background: url("@static/icons/5.svg") }',
  'c.less': '@import "@static/tabs/theme"; #c { margin-top: @gap }',
};
const body = '<p id="a"><p id="b"><p id="c"><p id="d"><p id="e"><p id="f">';
const SEEN = [
  ...[['theirs', 'far'], 2, 'own', 'string'],
  ['yes', 'yes', 'oui', 'oui'],
  ['3px', '4px', '5px'],
  [1, 2, 3, 4, 5, 6, 7, 8, 9],
];

test('the names work in every language, wherever the environment is', async ({ box }) => {
  installLibraries(box);
  project(box, EVERY_WAY, ['tabs', 'icons']);
  box.write({ 'blog/__init__.py': '', 'blog/static/blog/own.js': text('own') });
  expect((await box.ok('build --source-map')).stderr).not.toContain('warning');
  expect(await visit(box, 'seen()', ['home'], { body })).toEqual(SEEN);

  const { python, inputs } = box.json(`${OUT}/calmjs_artifacts.json`).calmjs_artifacts[
    'manifest.json'
  ];
  expect(python).toEqual({ icons: '1.0', tabs: '1.0' });
  expect(Object.keys(inputs)).toEqual(
    expect.arrayContaining(['file:@py/tabs/static/tabs/label.js', 'file:blog/static/blog/own.js']),
  );
  expect(box.read(`${OUT}/THIRD-PARTY-LICENSES.txt`)).toMatch(/tabs \(.*The terms of tabs/s);

  const first = written(box);
  const named = Object.values(box.json(`${OUT}/manifest.json`)).map(({ file }) => file);
  expect(Object.keys(first)).toEqual(expect.arrayContaining(named));
  cpSync(box.venv, box.path('deep/.venv'), { recursive: true, verbatimSymlinks: true });
  await box.ok('build --source-map', { env: { VIRTUAL_ENV: box.path('deep/.venv') } });
  expect(written(box)).toEqual(first);

  // An editor finds them through the generated tsconfig.json.
  box.write({
    'tsconfig.json': { extends: './.calmjs/types/tsconfig.json' },
    'frontend/typed.ts': `import a from '@static/tabs/words/fr.js'; import b from '@py/tabs/static/tabs/label.js';
      export const both: number[] = [a, b];`,
  });
  const tsc = [path.join(ROOT, 'node_modules/typescript/bin/tsc'), '--strict'];
  await box.ok('build');
  const checked = await execa(process.execPath, tsc, {
    cwd: box.work,
    reject: false,
  });
  expect(checked.stdout.match(/error .*/g)).toEqual(
    Array(2).fill("error TS2322: Type 'string' is not assignable to type 'number'."),
  );

  const { page } = await openLive(await startDev(box), ['home'], { body });
  expect(await page.evaluate('seen()')).toEqual(SEEN);
});

const FOLLOWED = {
  'entries/home.js': `import tabs, { word } from '@static/tabs/tabs.js'; import './../a.css'; import '../other.js';
    window.seen = async () => [tabs[0], await word('de').then((m) => m.default, () => 'none'),
      await widthOf(style().backgroundImage)];`,
  'a.css': 'body { background: url("@static/icons/5.svg") }',
  'other.js': 'window.other = 1;',
};
const CHANGES = [
  [{ 'static/tabs/label.js': text('ours') }, ['ours', 'none', 5]],
  [{ 'blog/__init__.py': '', 'blog/static/icons/5.svg': svg(50) }, ['ours', 'none', 50]],
  [{ 'blog/static/tabs/words/de.js': text('ja') }, ['ours', 'ja', 50]],
];

test('a build follows a static file that appears, changes or goes', async ({ box }) => {
  installLibraries(box);
  project(box, FOLLOWED, ['tabs', 'icons']);
  await box.ok('build');
  // This build takes the importers from Rspack's cache, and looks up nothing itself.
  box.write({ 'frontend/other.js': 'window.other = 2;' });
  await box.ok('build');
  for (const [files, seen] of CHANGES) {
    box.write(files);
    await box.ok('build');
    expect(await visit(box, 'seen()')).toEqual(seen);
  }
  expect((await box.ok('build -v')).stderr).not.toContain('building, because');
  rmSync(box.path('static'), { recursive: true });
  await box.ok('build');
  box.edit({ 'tabs/static/tabs/label.js': text('newer') });
  await box.ok('build');
  expect(await visit(box, 'seen()')).toEqual(['newer', 'ja', 50]);

  box.edit({ 'icons/static/tabs/label.js': text('newer') });
  project(box, { 'other.js': "import '@static/tabs/label.js';" }, ['tabs', 'icons']);
  await box.ok('build');
  box.edit({ 'icons/static/tabs/label.js': text('other') });
  await box.fails('build', ['other.js:1', 'different files', '@py/icons/static/tabs/label.js']);
});

test('so does dev', async ({ box }) => {
  installLibraries(box);
  project(box, FOLLOWED, ['tabs', 'icons']);
  const dev = await startDev(box);
  const { page } = await openLive(dev, ['home']);
  box.edit({ 'tabs/static/tabs/label.js': text('newer') });
  await inPage(page, 'seen()').toEqual(['newer', 'none', 5]);
  for (const [files, seen] of CHANGES) {
    box.write(files);
    await inPage(page, 'seen()').toEqual(seen);
  }
  box.write({ 'frontend/other.js': "import late from '@static/late.js'; window.other = late;" });
  await eventually(dev.output).toContain("cannot resolve '@static/late.js'");
  box.write({ 'news/__init__.py': '', 'news/static/late.js': text('late') });
  await inPage(page, 'other').toBe('late');
});

test('a name that leads nowhere gets its line and true advice', async ({ box }) => {
  installLibraries(box);
  plain(box, 'skin', { 'static/tabs/label.js': text('skin'), 'static/tabs/_theme.scss': '' });
  plain(box, 'stray', { 'static/stray/a.css': '' });
  const advice = {
    'a.js': ["import 'tabs/tabs.js';", 'Write @static/tabs/tabs.js'],
    'b.js': ["import 'img/logo.png';", 'starts with ./'],
    'c.js': ["new URL('logo.png', import.meta.url);", 'starts with ./'],
    'd.js': ["try { require('@py/tabs/settings.py?raw'); } catch {}", 'Python source'],
    'e.js': ["import '@py/tabs/../icons/static/icons/far.js';", 'leaves its package'],
    'f.js': ["import '@static/tabs/label.js';", '@py/skin/static/tabs/label.js'],
    'g.js': ["import '@static/tabs/tab.js';", 'Did you mean @static/tabs/tabs.js'],
    'h.js': ["import '@static/stray/a.css';", 'Add stray to dependencies'],
    'i.js': ["import 'parts/menu';", 'tsconfig.json leads it to'],
    'j.js': ["import 'left-pad';", 'calmjs add left-pad'],
    'k.js': ["'use classic'; import 'tabs/tabs.js';", 'Write @static/tabs/tabs.js'],
    'l.css': ['@import "tabs/look.css";', 'Write @static/tabs/look.css'],
    'm.css': ['a { background: url(icons/1.svg) }', 'Write @static/icons/1.svg'],
    'n.css': ['a { background: url("@py/tabs/settings.py") }', 'Python source'],
    'o.scss': ['@use "icons/base";', 'Write @static/icons/base'],
    'p.scss': ['@use "@static/tabs/theme";', '@py/skin/static/tabs/_theme.scss'],
    's.scss': ['a { background: url(static("icons/0.svg")) }', 'No static folder'],
    't.js': ["import '@static/tabs/words/*.js';", 'takes no *'],
    'u.js': ["import '@/menu';", 'resolve.alias in calmjs.config.mjs'],
    'r.less': ['@import "tabs/theme";', 'Write @static/tabs/theme'],
  };
  const entries = Object.entries(advice).map(([name, [code]]) => [`entries/${name}`, `\n${code}`]);
  project(
    box,
    { ...Object.fromEntries(entries), 'package.json': { devDependencies: { less: '^4' } } },
    ['tabs', 'icons', 'skin'],
  );
  // What an editor is told of the folders settles no dispute.
  const { paths } = (await box.view('modules --format tsconfig')).compilerOptions;
  box.write({
    'tsconfig.json': { compilerOptions: { paths: { ...paths, 'parts/*': ['./src/*'] } } },
  });
  const reports = (await box.fails('build', [])).stderr.split(/entries\/(?=\w\.\w+:\d)/);
  for (const [name, [, words]] of Object.entries(advice)) {
    const report = reports.find((item) => item.startsWith(`${name}:2`));
    expect(report, name).toContain(words);
    if (name !== 'j.js') expect(report).not.toMatch(/calmjs add|npm package/);
  }
  const { stdout, stderr } = await box.fails('check', []);
  expect(stdout + stderr).toContain('Write @static/icons/base');
});

test('a site that uses neither name looks for no static folder', async ({ box }) => {
  installLibraries(box);
  project(box, { 'entries/home.js': "import '../a.css';", 'a.css': 'a { top: 0 }' }, ['tabs']);
  await box.ok('build');
  box.write({ 'static/tabs/label.js': text('ours') });
  expect((await box.ok('build -v')).stderr).not.toContain('building, because');
  expect(box.has('.calmjs/mirror')).toBe(false);
});

test("a widget's bundle takes the names too, and credits their package", async ({ box }) => {
  installLibraries(box);
  const main = "import label from '@static/tabs/label.js'; export default label;";
  const info = library(
    box,
    'widget',
    { 'main.js': main },
    {
      requires: ['tabs'],
      entryPoints: '[calmjs.artifacts]\nw.mjs = calmjs.site.artifact:bundle',
      meta: { 'calmjs_artifact_options.json': { 'w.mjs': { entry: 'widget/main' } } },
    },
  );
  const built = async () => {
    await box.ok('artifact build acme-widget');
    const code = encodeURIComponent(box.read(`${info}/calmjs_artifacts/w.mjs`));
    return (await import(`data:text/javascript,${code}`)).default;
  };
  expect(await built()).toBe('theirs');
  const { python } = box.json(`${info}/calmjs_artifacts.json`).calmjs_artifacts['w.mjs'];
  expect(python).toEqual({ tabs: '1.0' });
  box.edit({ 'tabs/static/tabs/label.js': text('newer') });
  expect(await built()).toBe('newer');
});
