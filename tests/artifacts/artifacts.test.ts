import { hash } from 'node:crypto';
import { existsSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect } from 'vitest';
import { execute } from '../support/execute.js';
import { test, tool, writeTree } from '../support/sandbox.js';

const BUILDERS = {
  'w.js': 'calmjs.webpack.artifact:complete_webpack',
  'amd/r.js': 'calmjs.rjs.artifact:complete_rjs',
  'a.css': 'calmjs.sassy.artifact:complete_css',
};

function installApp(box, builders = BUILDERS, spec = {}) {
  box.npmPackage('dep', { 'index.js': 'module.exports = 1;', '_d.scss': 'd{top:0}' });
  box.install('lib', {
    js: {
      'core.js': "exports.n = require('dep') + require('./sub/two');",
      'sub/two.js': 'module.exports = 2;',
    },
    npm: { dep: '1' },
  });
  const info = box.install('app', {
    requires: ['lib'],
    js: { 'index.js': "exports.n = require('lib/core').n;" },
    scss: { 'index.scss': '@use "dep/d";' },
    entryPoints: `[calmjs.artifacts]\n${Object.entries(builders)
      .map((pair) => pair.join(' = '))
      .join('\n')}`,
    ...spec,
  });
  return {
    info,
    file: (name) => `${info}/calmjs_artifacts/${name}`,
    record: () => box.json(`${info}/calmjs_artifacts.json`),
  };
}

test('builds with a true record that holds no local path', async ({ box }) => {
  const { file, record } = installApp(box);
  await box.fails('artifact verify app', ['w.js', 'not been built']);
  await box.ok('artifact build app');
  expect(await execute(box, { isAmd: true }, file('amd/r.js'), "await load('app/index')")).toEqual({
    n: 3,
  });
  expect(record()).toMatchObject({ format_version: 1, versions: ['app 1.0', 'lib 1.0'] });
  expect(JSON.stringify(record())).not.toContain('à sable');
  for (const [name, builder] of Object.entries(BUILDERS)) {
    const bytes = Buffer.from(box.read(file(name)));
    expect(record().calmjs_artifacts[name]).toMatchObject({
      builder,
      size: bytes.length,
      sha256: hash('sha256', bytes),
      integrity: `sha384-${hash('sha384', bytes, 'base64')}`,
      npm: { dep: '1.0.0' },
    });
  }
  expect((await box.ok('artifact list app')).stdout).toBe(
    Object.keys(BUILDERS)
      .map((name) => `${file(name)}\n`)
      .join(''),
  );
  expect((await box.view('artifact list --json app'))[0]).toMatchObject({
    name: 'w.js',
    path: file('w.js'),
    built: true,
  });
});

test('rebuilds exactly what is stale, and verify says why', async ({ box }) => {
  const { info, file, record } = installApp(box, {
    'r.js': BUILDERS['amd/r.js'],
    'a.css': BUILDERS['a.css'],
  });
  const stamps = () =>
    ['r.js', 'a.css'].map((name) => statSync(file(name), { throwIfNoEntry: false })?.mtimeMs);
  const olderTool = () => {
    const content = record();
    content.calmjs_artifacts['r.js'].inputs['tool:r.js'] = '2.0';
    writeTree(info, { 'calmjs_artifacts.json': content });
  };
  const changes = [
    [() => box.edit({ 'app/new.js': '' }), 'source app/new.js was added', [true, false]],
    [() => rmSync(`${box.site}/app/new.js`), 'source app/new.js was removed', [true, false]],
    [
      () => box.edit({ 'lib/sub/two.js': 'module.exports = 5;' }),
      'file lib/sub/two.js changed',
      [true, false],
    ],
    [
      () => box.write({ 'node_modules/dep/_d.scss': 'e{top:0}' }),
      'file node_modules/dep/_d.scss changed',
      [false, true],
    ],
    [
      () => box.npmPackage('dep', {}, { version: '1.1.0' }),
      'node_modules/dep/package.json changed',
      [true, true],
    ],
    [() => box.edit({ 'lib/sub/two': '' }), 'lib/sub/two was added', [true, false]],
    [olderTool, 'tool r.js changed from version 2.0', [true, false]],
    [() => writeTree(info, { 'calmjs_artifacts/a.css': 'x' }), 'altered', [false, true]],
    [() => rmSync(file('r.js')), 'missing', [true, false]],
  ];
  await box.ok('artifact build app');
  for (const [change, reason, rebuilt] of changes) {
    change();
    await box.fails('artifact verify app', [reason]);
    const before = stamps();
    await box.ok('artifact build app');
    expect(
      stamps().map((stamp, index) => stamp !== before[index]),
      reason,
    ).toEqual(rebuilt);
  }
  box.edit({ 'app/index.js': box.read(`${box.site}/app/index.js`) });
  await box.ok('artifact verify app');
  expect((await box.ok('artifact build --force app')).stderr.match(/^built/gm)).toHaveLength(2);
});

test('is stale once an optional import can be resolved', async ({ box }) => {
  const optional = (name) => `try { exports.all.push(require('${name}')); } catch {}`;
  const { file } = installApp(
    box,
    { 'w.js': BUILDERS['w.js'], 'r.js': BUILDERS['amd/r.js'] },
    {
      npm: { late: '1' },
      js: { 'index.js': `exports.all = []; ${optional('late')} ${optional('./sub/late')}` },
    },
  );
  await box.ok('artifact build app');
  await box.ok('artifact verify app');
  box.npmPackage('late', { 'index.js': 'module.exports = 1;' });
  await box.fails('artifact verify app', [
    'w.js',
    'r.js',
    'import app/index.js -> late can now be resolved',
  ]);
  await box.ok('artifact build app');
  box.edit({ 'app/sub/late.js': 'module.exports = 2;' });
  await box.ok('artifact build app');
  await box.ok('artifact verify app');
  for (const [name, isAmd] of [
    ['w.js', false],
    ['r.js', true],
  ]) {
    expect(await execute(box, { isAmd }, file(name), "await load('app/index')")).toEqual({
      all: [1, 2],
    });
  }
});

test('one failure stops no other, and keeps the last good artifact', async ({ box }) => {
  const { file, record } = installApp(box, {
    ...BUILDERS,
    'x.js': 'my.tools:build',
    '../../out.js': BUILDERS['w.js'],
  });
  await box.fails('artifact build app', ['my.tools:build', 'plugin', '../../out.js']);
  expect(existsSync(`${box.site}/out.js`)).toBe(false);
  const before = record();
  box.edit({ 'app/index.js': '=' });
  await box.fails('artifact build app', ['app/index.js:1']);
  expect(record()).toEqual(before);
  expect(await execute(box, {}, file('w.js'), "await load('app/index')")).toEqual({ n: 3 });
});

test('writes through no link out of the metadata folder', async ({ box }) => {
  const { info } = installApp(box, { 'r.js': BUILDERS['amd/r.js'] });
  symlinkSync(box.work, `${info}/calmjs_artifacts`);
  await box.fails('artifact build app', ['link out of']);
  expect(box.has('r.js')).toBe(false);
});

test("keeps the entries of the Python calmjs's record, and refuses a newer or broken one", async ({
  box,
}) => {
  const { info, record } = installApp(box, { 'r.js': BUILDERS['amd/r.js'] });
  const old = {
    toolchain_bases: [{ 'a:B': { project_name: 'a', version: '1' } }],
    toolchain_bin: [],
    builder: 'a:b',
  };
  writeTree(info, {
    'calmjs_artifacts.json': {
      calmjs_artifacts: { 'old.js': old, 'r.js': old },
      versions: [],
      note: 1,
    },
    'calmjs_artifacts/r.js': '',
  });
  await box.fails('artifact verify app', ['Python calmjs']);
  await box.ok('artifact build app');
  expect(record()).toMatchObject({ note: 1, calmjs_artifacts: { 'old.js': old } });
  for (const [text, word] of [
    ['{"format_version": 2}', 'upgrade'],
    ['{', 'Delete the file'],
  ]) {
    writeTree(info, { 'calmjs_artifacts.json': text });
    await box.fails('artifact build --force app', [word]);
    expect(box.read(`${info}/calmjs_artifacts.json`)).toBe(text);
  }
});

test('concurrent builds leave a whole record, and pip uninstalls everything', async ({ box }) => {
  const listed = [
    'app/__init__.py',
    'app/index.js',
    'app/index.scss',
    ...['METADATA', 'entry_points.txt', 'RECORD'].map((name) => `app-1.0.dist-info/${name}`),
  ];
  const { info } = installApp(
    box,
    { ...BUILDERS, 'a,"b".css': BUILDERS['a.css'] },
    { meta: { RECORD: listed.map((name) => `${name},,\r\n`).join('') } },
  );
  await Promise.all([1, 2, 3].map(() => box.ok('artifact build --force app')));
  await box.ok('artifact verify app');
  expect(box.read(`${info}/RECORD`).trim().split('\r\n')).toHaveLength(listed.length + 5);
  await execa(tool('python'), ['-m', 'pip', '--python', box.python, 'uninstall', '-y', 'app']);
  expect(readdirSync(box.site).filter((name) => name.startsWith('app'))).toEqual([]);
});
