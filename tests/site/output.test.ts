import { createHash } from 'node:crypto';
import { existsSync, readdirSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect } from 'vitest';
import { CALMJS, Sandbox, test } from '../support/sandbox.js';
import { library, OUT, project, svg, visit, written } from '../support/site.js';

function shop(box) {
  box.npmPackage(
    'used',
    { 'index.js': 'export default 1;', LICENSE: 'The licence of used' },
    { license: 'MIT' },
  );
  box.npmPackage(
    'shaken',
    { 'index.js': 'export default 2;', LICENSE: 'The licence of shaken' },
    { sideEffects: false },
  );
  box.npmPackage('styled', { 'a.scss': 'i { top: 0 }', LICENSE: 'The licence of styled' });
  library(box, 'maps', {
    'package.json': { dependencies: { used: '1', shaken: '1', styled: '1' } },
    'index.ts':
      "import names from './a.module.scss'; export { default as one } from 'used'; export { default as two } from 'shaken';\nexport const name = names.box; export class A { @((x) => x) b() {} }",
    'a.module.scss': '@use "styled/a"; .box { background: url(pin.svg) }',
    'pin.svg': svg(1),
  });
  project(
    box,
    {
      'entries/home.js':
        "import { one, name, A } from 'maps'; window.v = [one, name, A]; window.later = () => import('../lazy');",
      'entries/cart.js':
        "import { one } from 'maps'; import '../cart.css'; window.cart = one; window.more = () => import('../more');",
      'lazy.js': '/*! The licence of lazy */ export default 1;',
      'more.js': 'export default 2;',
      'cart.css': 'b { top: 0 }',
    },
    ['acme-maps'],
  );
}

const manifestOf = (box) => box.json(`${OUT}/manifest.json`);

test('the same inputs give the same bytes wherever they are, with provenance and licences', async ({
  box,
}) => {
  const other = new Sandbox();
  other.work = `${other.root}/deeper/still`;
  for (const place of [box, other]) {
    shop(place);
    // The script of a composed class has an id, and PostCSS's loader lies outside the project.
    place.write({
      'postcss.config.cjs': "module.exports = { plugins: [{ postcssPlugin: 'idle', Once() {} }] };",
      'frontend/more.js': "export { default } from './a.module.css';",
      'frontend/a.module.css': ".a { composes: b from './b.module.css' }",
      'frontend/b.module.css': '.b { top: 0 }',
    });
  }
  const [{ stderr }] = await Promise.all([
    box.ok('build --source-map'),
    other.ok('build --source-map'),
  ]);
  const files = written(box);
  expect(written(other)).toEqual(files);
  other.remove();
  expect(stderr).toMatch(/cart +[\d.]+ k?B +[\d.]+ k?B gzipped\n +home/);
  expect(
    Object.keys(files).filter((name) => / sable |site-packages|\.calmjs\//.test(files[name])),
  ).toEqual([]);

  const { versions, calmjs_artifacts: record } = box.json(`${OUT}/calmjs_artifacts.json`);
  expect([versions, record['manifest.json'].npm]).toEqual([
    ['acme-maps 1.0', 'shop 1'],
    { '@swc/helpers': expect.any(String), styled: '1.0.0', used: '1.0.0' },
  ]);
  const described = { ...record['manifest.json'].files, 'manifest.json': record['manifest.json'] };
  expect(Object.keys(described).sort()).toEqual(
    Object.keys(files).filter((name) => !/^\.|^calmjs_/.test(name)),
  );
  for (const [name, { integrity }] of Object.entries(described)) {
    expect(integrity).toBe(
      `sha384-${createHash('sha384').update(files[name], 'latin1').digest('base64')}`,
    );
  }
  expect(files['THIRD-PARTY-LICENSES.txt'].match(/licence of \w+/g)).toEqual([
    'licence of styled',
    'licence of used',
    'licence of lazy',
  ]);
  const sources = Object.keys(files)
    .filter((name) => name.endsWith('.map'))
    .flatMap((name) => JSON.parse(files[name]).sources);
  for (const name of ['frontend/entries/home.js', 'maps/index.ts', 'maps/a.module.scss'])
    expect(sources).toContain(`calmjs:///${name}`);

  const manifest = manifestOf(box);
  const { imports, dynamicImports, css, assets } = manifest.home;
  const named = [
    ...[...imports, ...dynamicImports].map((key) => manifest[key].file),
    ...css,
    ...assets,
  ];
  expect([dynamicImports.length, named.filter((name) => !files[name])]).toEqual([1, []]);
});

test('an edit to one page renames no file of another, and old files go after one more build', async ({
  box,
}) => {
  shop(box);
  await box.ok('build');
  const [first, before] = [manifestOf(box), Object.keys(written(box))];
  box.write({ [`${OUT}/assets/mine.0123456789.js`]: 'mine' });
  project(
    box,
    {
      'lazy.js': "import './new.css'; export default () => import('./newer');",
      'new.css': 'p { top: 0 }',
      'newer.js': 'export default 3;',
    },
    ['acme-maps'],
  );
  await box.ok('build');
  expect(manifestOf(box).cart).toEqual(first.cart);
  expect(manifestOf(box).home.file).not.toBe(first.home.file);
  expect(Object.keys(written(box))).toEqual(expect.arrayContaining(before));

  const second = manifestOf(box);
  box.write({ 'frontend/newer.js': 'export default 4;' });
  await box.ok('build');
  await box.ok('build --force');
  expect(
    [first.home.file, second.home.file, 'assets/mine.0123456789.js'].map((name) =>
      box.has(`${OUT}/${name}`),
    ),
  ).toEqual([false, true, true]);
});

test('an entry that shares a module has little code around it, unless it has lazy parts', async ({
  box,
}) => {
  const entry = (code) => `import { log } from '../log.js'; ${code}`;
  project(box, {
    'log.js': 'export const log = (window.log = []);',
    'entries/plain.js': entry("log.push('plain')"),
    'entries/url.js': entry("log.push(new URL('../dot.svg', import.meta.url).pathname.slice(-4))"),
    // Rspack's own words may stand in a library that it has bundled.
    'entries/quotes.js': entry('log.push(`// webpack/runtime/export_webpack_require\n`.length)'),
    'entries/waits.js': entry("log.push(await 'waits')"),
    'entries/lazy.js': entry("window.later = () => import('../late.js').then(() => log)"),
    'late.js': "import { log } from './log.js'; log.push('late')",
    'dot.svg': svg(1),
  });
  await box.ok('build --source-map');
  const entries = ['plain', 'url', 'quotes', 'waits', 'lazy'];
  expect(await visit(box, 'later()', entries)).toEqual(['plain', '.svg', 42, 'waits', 'late']);
  const { file } = manifestOf(box).plain;
  expect(box.read(`${OUT}/${file}`).length).toBeLessThan(1200);
  expect(box.json(`${OUT}/${file}.map`).sources).toContain('calmjs:///frontend/entries/plain.js');
});

test('a build with nothing to do writes nothing, and every change that matters is seen', async ({
  box,
}) => {
  box.npmPackage('lib', { 'index.js': "export default 'a';", 'other.js': "export default 'c';" });
  library(box, 'ui', {
    'word/index.js': "export default 'a';",
    'look.scss': '@use "gap"; body { top: gap.$n }',
    'gap/_index.scss': '$n: 1px;',
  });
  project(
    box,
    {
      'package.json': { dependencies: { lib: '1' } },
      'entries/home.js':
        "import lib from 'lib'; import ui from 'ui/word'; import own from '../own'; import 'ui/look.scss';\nconst name = 'b'; window.v = async () => [lib, ui, own, style().top, await import('../parts/' + (location.hash || name) + '.js').then((m) => m.default, () => 'none')];",
      'own.ts': "export default 'a';",
      'parts/a.js': "export default 'a';",
    },
    ['acme-ui'],
  );
  await box.ok('build');
  const times = () =>
    [OUT, '.calmjs'].flatMap((folder) =>
      readdirSync(box.path(folder), { recursive: true }).map(
        (name) => statSync(box.path(`${folder}/${name}`)).ctimeMs,
      ),
    );
  const before = times();
  expect([(await box.ok('build')).stderr, times()]).toEqual([
    expect.stringMatching(/^up to date/),
    before,
  ]);

  function backdate() {
    const { atime, mtimeMs } = statSync(box.path('frontend/own.ts'));
    box.write({ 'frontend/own.ts': "export default 'b';" });
    utimesSync(box.path('frontend/own.ts'), atime, mtimeMs / 1000);
  }
  for (const [edit, index, expected] of [
    [backdate, 2, 'b'],
    [() => box.write({ 'frontend/own.js': "export default 'c';" }), 2, 'c'],
    [() => box.write({ 'node_modules/lib/index.js': "export default 'b';" }), 0, 'b'],
    [() => box.npmPackage('lib', {}, { main: 'other.js' }), 0, 'c'],
    [() => box.edit({ 'acme_ui/frontend/word.js': "export default 'b';" }), 1, 'b'],
    [() => box.edit({ 'acme_ui/frontend/_gap.scss': '$n: 2px;' }), 3, '2px'],
    [() => box.write({ 'frontend/overrides/ui/_gap.scss': '$n: 3px;' }), 3, '3px'],
    [() => box.write({ 'frontend/parts/b.js': "export default 'b';" }), 4, 'b'],
    [() => rmSync(box.path(`${OUT}/${manifestOf(box).home.file}`)), 4, 'b'],
  ]) {
    edit();
    await box.ok('build');
    expect((await visit(box, 'v()'))[index], String(edit)).toBe(expected);
  }
  expect((await box.ok('build --force')).stderr).toMatch(/^up to date/);
});

test('a file that is added while a build runs is in the next', async ({ box }) => {
  project(box, {
    'entries/home.js': "window.v = Object.keys(import.meta.glob('../parts/*.js'));",
    'parts/a.js': '',
  });
  box.write({
    // It runs after the search. A path that it spelled out would count as configuration.
    'late.cjs': `const added = ['frontend', 'parts', 'b.js'].join('/');
      module.exports = (code) => (require('node:fs').writeFileSync(added, '', { flag: 'a' }), code);`,
    'calmjs.config.mjs': `const rules = [{ test: /home\\.js$/, enforce: 'post', loader: './late.cjs' }];
      export default { tools: { rspack: { module: { rules } } } };`,
  });
  await box.ok('build');
  await box.ok('build');
  expect(await visit(box, 'v')).toEqual(['../parts/a.js', '../parts/b.js']);
});

test('an import that comes to mean another file is followed there', async ({ box }) => {
  const says = (word) => `export default '${word}';`;
  box.npmPackage('inner', { 'index.js': says('top') });
  box.npmPackage('outer', { 'index.js': "export { default } from 'inner';", 'b.js': says('b') });
  library(box, 'ui', { 'word/index.js': says('folder') });
  const entry = "import npm from 'outer'; import own from 'ui/word'; window.got = npm + ' ' + own;";
  project(box, { 'package.json': { dependencies: { outer: '1' } } }, ['acme-ui']);
  const word = `${box.site}/acme_ui/frontend/word.js`;
  const steps = [
    ['top folder', () => {}],
    ['top folder', () => {}],
    [
      'nested folder',
      () => box.npmPackage('outer/node_modules/inner', { 'index.js': says('nested') }),
    ],
    ['b folder', () => box.npmPackage('outer', {}, { main: 'b.js' })],
    ['b folder', () => symlinkSync('word/index.js', word)],
    ['b file', () => [rmSync(word), box.edit({ 'acme_ui/frontend/word.js': says('file') })]],
    ['b folder', () => [rmSync(word), symlinkSync('word/index.js', word)]],
  ];
  for (const [step, [expected, change]] of steps.entries()) {
    change();
    box.write({ 'frontend/entries/home.js': `${entry} window.step = ${step};` });
    await box.ok('build');
    expect(await visit(box, '[step, got]')).toEqual([step, expected]);
  }
});

test('bad input gets one message, from build and from check, and the last build stays whole', async ({
  box,
}) => {
  const good = { 'entries/home.js': 'window.v = 1;' };
  library(box, 'ui', {
    'broken.js': "\n\nimport './gone';",
    'a.scss': '@use "b";',
    '_b.scss': '\n\na { background: url(gone.png) }',
  });
  project(box, good, ['acme-ui']);
  await box.ok('build');
  const before = written(box);
  const entry = (text) => ({ 'entries/home.js': `\n${text}` });
  const sheet = (name, text) => ({ ...entry(`import '../${name}';`), [name]: text });
  for (const [files, words, isChecked] of [
    [entry("import 'ui/broken';"), ['acme-ui', 'broken.js:3', "cannot resolve './gone'"], true],
    [entry("import 'ui/brokn';"), ['home.js:2', 'Did you mean ui/broken?']],
    [entry("import 'left-pad';"), ['home.js:2', 'calmjs add left-pad']],
    [entry("import fs from 'node:fs'; fs;"), ['home.js:2', 'Node.js']],
    [entry("import 'ui/a.scss';"), ['acme-ui', '_b.scss:3', 'url(gone.png)'], true],
    [entry("new URL('./gone.png', import.meta.url);"), ['home.js:2', 'gone.png']],
    [
      { ...entry("import { b } from '../a'; b();"), 'a.ts': 'export const a = 1;' },
      ['home.js:2', "'b'"],
    ],
    [sheet('a.ts', 'type A = 1;\n\n\nconst = 1;'), ['a.ts:4']],
    [sheet('a.js', '\nwith (Math) f(PI);'), ['a.js:2', 'strict mode']],
    [sheet('a.js', '\nf(function (await) { g(await) });'), ['a.js:2', "'await'"]],
    [sheet('a.json', '{\n"a": }'), ['a.json:2']],
    [sheet('a.js', Buffer.from("\nwindow.a = 'é';", 'latin1')), ['a.js:2', 'UTF-8']],
    [sheet('a.css', '\n\n@import "gone.css";'), ['a.css:3', 'gone.css']],
    [sheet('a.css', '\na { background: url(gone.png) }'), ['a.css:2', 'gone.png']],
    [sheet('a.css', '\n.a { @apply flex; }'), ['a.css:2', 'tailwindcss']],
    [sheet('a.css', '\na { top: 0;\nb { top: 0 }'), ['a.css:2', 'Unclosed block']],
    [sheet('a.scss', '\n\na { top: $none }'), ['a.scss:3', 'Undefined variable']],
    [
      sheet('a.css', 'a { content: "gone.png" }\n/* gone.png */\nb { background: url(gone.png) }'),
      ['a.css:3'],
    ],
    [
      {
        ...entry("const url = new URL('../job.js', import.meta.url); new Worker(url);"),
        'job.js': "import './other.js';",
      },
      ['home.js:2', 'job.js without the files'],
    ],
    [
      { ...entry("import url from '../a.ts?url'; f(url);"), 'a.ts': '' },
      ['home.js:2', 'a.ts uncompiled'],
    ],
    [{ ...good, 'entries/a!b.js': '' }, ['a!b.js', "has a '!'"]],
    [{ ...good, '.browserslistrc': 'nonsense 3' }, ['nonsense']],
    [sheet('a.html', '<p>a</p>'), ['a.html', '?raw']],
    [sheet('a.vue', '<template><p/></template>'), ['a.vue', 'Declare vue']],
    [
      { ...good, 'entries/home.css': '' },
      ['two entries are named home', 'home.css', 'home.js'],
      true,
    ],
    [{ ...good, 'package.json': '{\n"dependencies": {,}}' }, ['package.json:2']],
    [{ 'entries/_part.js': '' }, ['no entries', 'calmjs init']],
  ]) {
    rmSync(box.path('frontend'), { recursive: true });
    project(box, files, ['acme-ui']);
    const { stderr, exitCode } = await box.start('build');
    expect
      .soft([exitCode, words.filter((word) => !stderr.includes(word))], stderr)
      .toEqual([1, []]);
    expect.soft(stderr.match(/^error:/gm), stderr).toHaveLength(1);
    expect.soft(stderr).not.toMatch(/(?<!tool)\.calmjs|\n\s+at /);
    if (isChecked)
      expect(await box.start('check')).toMatchObject({
        exitCode: 1,
        stdout: expect.stringContaining(words[1]),
      });
  }
  project(box, good, ['acme-ui']);
  box.write({ 'static/manifest.json': 'mine', 'calmjs.config.mjs': 'export default {' });
  await box.fails('build', ['calmjs.config.mjs']);
  rmSync(box.path('calmjs.config.mjs'));
  project(box, {}, ['acme-ui'], '[project.entry-points."calmjs.frontend"]\nshop = "shop.frontnd"');
  await box.fails('build', ['pyproject.toml:6', 'shop.frontnd']);
  for (const name of ['one', 'two']) {
    box.install(name, {
      entryPoints: `[calmjs.frontend]\nmaps = ${name}`,
      files: { [`${name}/entries/a.js`]: '' },
    });
  }
  await box.fails('build one two', ['two entries are named maps/a']);
  project(box, {}, ['acme-ui']);
  await box.fails('build --out-dir .', ['holds the sources']);
  await box.fails('build --out-dir frontend/out', ['among the sources']);
  await box.fails('build --out-dir static', ['manifest.json was not written by calmjs']);
  expect([written(box), box.read('static/manifest.json')]).toEqual([before, 'mine']);
});

test('a warning is given again when the build is skipped', async ({ box }) => {
  box.npmPackage('stray', { 'index.js': '' });
  project(box, {
    'entries/home.js': "import 'stray';\nimport '../menu.js';",
    'menu.js': 'function openMenu() {}',
  });
  for (const run of ['built', 'up to date']) {
    const { stderr } = await box.ok('build');
    for (const word of [run, 'stray, which no package.json declares', 'home.js:2: ../menu.js'])
      expect(stderr).toContain(word);
  }
});

test('a build that is killed, raced or out of room leaves a working site', async ({ box }) => {
  const edit = (n) =>
    project(box, {
      'entries/home.js': "window.v = import('../n').then((m) => m.pad && m.n);",
      'n.js': `export const n = ${n}, pad = '${'x'.repeat(100_000)}';`,
    });
  edit(0);
  const start = performance.now();
  await box.ok('build');
  const duration = performance.now() - start;
  for (const [index, percent] of fc
    .sample(fc.integer({ min: 40, max: 110 }), { numRuns: 5, seed: 16, unbiased: true })
    .entries()) {
    edit(index + 1);
    const child = box.start('build');
    await sleep((duration * percent) / 100);
    child.kill('SIGKILL');
    await child;
    expect(await visit(box, 'v')).toBeLessThanOrEqual(index + 1);
    // As if the seconds had passed after which a dead run's lock is taken over.
    if (existsSync(box.path('.calmjs/build.lock')))
      utimesSync(box.path('.calmjs/build.lock'), 1, 1);
  }
  edit(10);
  await Promise.all([box.ok('build'), box.ok('build --force'), box.ok('build')]);
  expect(await visit(box, 'v')).toBe(10);

  edit(11);
  const limited = await execa(
    'bash',
    ['-c', `trap '' XFSZ; ulimit -f 64; "$@"`, 'bash', process.execPath, CALMJS, 'build'],
    { cwd: box.work, env: box.env, reject: false },
  );
  expect([limited.exitCode, limited.stderr]).toEqual([
    1,
    expect.stringMatching(/^error: .*too large/m),
  ]);
  expect(await visit(box, 'v')).toBe(10);
  await box.ok('build');
  expect(await visit(box, 'v')).toBe(11);
  expect(
    Object.keys(written(box)).filter((name) => name.startsWith('assets/') || name.endsWith('.tmp')),
  ).toHaveLength(4);
});

test('a large asset is published whole, however it is asked for', async ({ box }) => {
  const large = (letter) => letter.repeat(9 << 20);
  project(box, {
    'entries/home.js': `import a from '../a.mp4'; import b from '../b.bin?url';
      window.v = [a, b, new URL('../c.zip', import.meta.url).href];`,
    'a.mp4': large('a'),
    'b.bin': large('b'),
    'c.zip': large('c'),
    'public/d.pdf': large('d'),
  });
  const fetched = `Promise.all(v.map(async (url) => {
    const text = await (await fetch(url)).text();
    return text[0] + text.length;
  }))`;
  const whole = (letters) => [...letters].map((letter) => letter + (9 << 20));
  await box.ok('build');
  expect(await visit(box, fetched)).toEqual(whole('abc'));
  box.write({ 'frontend/a.mp4': large('e') });
  await box.ok('build');
  expect(await visit(box, fetched)).toEqual(whole('ebc'));
  const { file } = box.json(`${OUT}/manifest.json`)['public:d.pdf'];
  const { files } = box.json(`${OUT}/calmjs_artifacts.json`).calmjs_artifacts['manifest.json'];
  expect([box.read(`${OUT}/${file}`) === large('d'), files[file].size]).toEqual([true, 9 << 20]);
});
