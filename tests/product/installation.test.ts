// The ways to install, and the README's own command, each from outside the checkout.
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { afterAll, beforeAll, expect } from 'vitest';
import { stageCommandLine } from '../../scripts/pack/command-line.mjs';
import { platformTag } from '../../scripts/pack/platforms.mjs';
import { programIn } from '../../scripts/setup.mjs';
import { execute, executeInBrowser } from '../support/execute.js';
import { blocksOf, Reader } from '../support/guides.js';
import { CALMJS, ROOT, test, tool } from '../support/sandbox.js';
import { inPage, newPage, openSite, startServer } from '../support/site.js';

const SLOW = 600_000;
const clone = mkdtempSync(path.join(tmpdir(), 'clone-'));
// What `npm test` sets would point a nested npm back at this checkout.
const withoutNpm = Object.keys(process.env)
  .filter((name) => /^npm_(?!config_(registry|cafile))/.test(name))
  .map((name) => [name, undefined]);
const env = {
  ...Object.fromEntries(withoutNpm),
  // The checkout has compiled the same sources, so Turborepo may replay that.
  TURBO_CACHE_DIR: path.join(ROOT, '.turbo/cache'),
  UV_NATIVE_TLS: 'true',
};
const inClone = execa({ cwd: clone, env });

const installedFolders = () =>
  ['.', ...readdirSync(path.join(ROOT, 'packages')).map((name) => `packages/${name}`)]
    .map((folder) => `${folder}/node_modules`)
    .filter((folder) => existsSync(path.join(ROOT, folder)));

beforeAll(async () => {
  const { stdout } = await execa(
    'git',
    ['ls-files', '--cached', '--others', '--exclude-standard', '--deduplicate'],
    { cwd: ROOT },
  );
  const deleted = (await execa('git', ['ls-files', '--deleted'], { cwd: ROOT })).stdout.split('\n');
  for (const file of stdout.split('\n').filter((name) => !deleted.includes(name))) {
    cpSync(path.join(ROOT, file), path.join(clone, file));
  }
  await inClone`git init --quiet`;
  await inClone`git add --all`;
  await inClone`git -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit --quiet --message test`;
  // What `npm ci` made of the same lock file. The install from git runs npm itself.
  for (const folder of installedFolders()) {
    await execa('cp', ['-RP', path.join(ROOT, folder), path.join(clone, folder)]);
  }
}, SLOW);

afterAll(() => rmSync(clone, { recursive: true, force: true }));

test("the README's command builds pages that work in Chromium", { timeout: SLOW }, async () => {
  const { origin } = await startServer(
    'npm',
    (address) => ['run', 'example', '--', address],
    { cwd: clone, env },
    SLOW,
  );
  const { page, errors } = await newPage();
  const countdowns =
    "[...document.querySelectorAll('.card-countdown')].map((item) => item.textContent + ' ' + getComputedStyle(item).color)";
  for (const [address, color] of [
    [pathToFileURL(path.join(clone, 'build/example/files/index.html')).href, 'rgb(11, 110, 79)'],
    [`${origin}/agenda/`, 'rgb(15, 118, 110)'],
  ]) {
    await page.goto(address);
    expect(await page.evaluate(countdowns)).toEqual(
      ['today', 'tomorrow', 'in 14 days'].map((text) => `${text} ${color}`),
    );
  }
  await page.goto(origin);
  await inPage(page, "document.querySelector('#join').textContent").toBe('2 walkers');
  expect([errors, (await inClone`git status --porcelain`).stdout]).toEqual([[], '']);
});

/** Installs from npm, and then bundles with each toolchain. */
async function runMainJob(box, calmjs) {
  box.write({
    '../tiny/package.json': { name: 'tiny', version: '1.0.0' },
    '../tiny/index.js': 'module.exports = 1;',
  });
  box.install('app', {
    npm: { tiny: 'file:../tiny' },
    js: { 'index.ts': "export const n: number = require('tiny') + 1;" },
    scss: { 'index.scss': 'a{b{top:0}}' },
  });
  for (const line of [
    'npm --install app',
    'webpack app --optimize-minimize',
    'rjs app --export-target amd.js',
    'scss app -t compressed',
  ]) {
    await calmjs(line.split(' '));
  }
  expect(await execute(box, {}, 'app.js', "(await load('app/index')).n")).toBe(2);
  expect(await execute(box, { isAmd: true }, 'amd.js', "(await load('app/index')).n")).toBe(2);
  expect(box.read('app.css')).toBe('a b{top:0}\n');
}

test.for(['tarball', 'git'])(
  'npm installs a working calmjs from the %s',
  { timeout: SLOW },
  async (source, { box }) => {
    const packed =
      source === 'tarball' && (await inClone`npm pack --json --pack-destination ${box.root}`);
    const spec = packed
      ? path.join(box.root, JSON.parse(packed.stdout)[0].filename)
      : `git+file://${clone}`;
    box.write({ '../tool/package.json': { type: 'module' } });
    const inTool = execa({ cwd: path.join(box.root, 'tool'), env });
    await inTool('npm', ['install', '--prefer-offline', spec]);
    const bin = (name) => path.join(box.root, 'tool/node_modules/.bin', name);
    await runMainJob(box, (args) =>
      execa(bin('calmjs'), args, { cwd: box.work, env: { ...env, ...box.env } }),
    );
    expect((await execa(bin('crimp'), { input: 'f( 1 )' })).stdout).toBe('f(1);');

    const program =
      "import { openEnvironment, webpack } from 'calmjs';\nimport { parse } from 'calmjs/parse';\nconsole.log(typeof openEnvironment, webpack.name.length, parse('1').body.length);";
    box.write({
      '../tool/use.ts': `${program}\n// @ts-expect-error the types are real\nwebpack.absent;`,
      '../tool/use.js': program,
    });
    expect((await inTool(process.execPath, ['use.js'])).stdout).toBe('function 14 1');
    const types = ['--typeRoots', path.join(ROOT, 'node_modules/@types'), '--types', 'node'];
    await inTool(process.execPath, [
      path.join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--module',
      'nodenext',
      ...types,
      'use.ts',
    ]);
  },
);

test('uv adds a working calmjs from the Git URL', { timeout: SLOW }, async ({ box }) => {
  const reader = new Reader(box, {
    ...env,
    REPO: pathToFileURL(clone).href,
    // uv keeps its clone, with the node_modules that the build installs there.
    UV_CACHE_DIR: path.join(box.root, 'uv-cache'),
  });
  const { code } = blocksOf('installing.md').find(({ heading }) => heading.includes('Git URL'));
  reader.write({ 'frontend/entries/home.ts': 'document.title = String(6 * 7) as string;' });
  await reader.run(`uv init --bare --name shop\n${code}\nuv sync --locked\nuv run calmjs build`);
  const { page } = await openSite(box, ['home']);
  expect(await page.title()).toBe('42');
});

let packing: Promise<unknown> | undefined;
const wheels = path.join(clone, 'dist');
const wheelLike = (pattern) =>
  path.join(
    wheels,
    readdirSync(wheels).find((name) => pattern.test(name)),
  );

/** uv unpacks a wheel once for all the tests, so pip is for the steps that are about pip. */
async function installersFor(box) {
  packing ??= inClone`npm run pack:python`;
  await packing;
  const from = ['--find-links', wheels];
  const options = { cwd: box.work, env };
  return {
    pip: (...args) =>
      execa(tool('python'), ['-m', 'pip', '--python', box.python, ...args, ...from], options),
    uv: (...args) => execa(tool('uv'), [...args, '--python', box.python, ...from], options),
  };
}

test('the wheel works without Node.js, and builds the fixtures in isolation', {
  timeout: SLOW,
}, async ({ box }) => {
  const { pip, uv } = await installersFor(box);
  const wheel = wheelLike(/bridge.*-any/);
  const bare = { cwd: box.work, env: { ...env, PATH: box.temp, VIRTUAL_ENV: '/absent' } };

  await pip('install', wheel);
  const refusal = await execa(programIn(box.venv, 'calmjs'), ['-V'], { ...bare, reject: false });
  expect([refusal.exitCode, refusal.stderr]).toEqual([
    1,
    expect.stringContaining('calmjs-bridge[node]'),
  ]);

  for (const name of ['example-widgets', 'example-app']) {
    await uv('build', '--wheel', '--out-dir', wheels, path.join(clone, 'fixtures', name));
  }
  await pip('install', '--no-index', 'example.app');
  const locate =
    "from calmjs_runtime import artifact_path; print(artifact_path('example.app', 'app.min.js'))";
  const { stdout: artifact } = await execa(box.python, ['-c', locate], bare);
  const probe =
    "((await load('example/app/main')).showAgenda(document.body), document.querySelector('h2').textContent)";
  expect(await executeInBrowser(box, {}, artifact, probe)).toBe('Sprint review');

  await uv('pip', 'install', `${wheel}[node]`);
  await runMainJob(box, (args) => execa(box.python, ['-m', 'calmjs_bridge', ...args], bare));
  const tested = await execa(
    programIn(box.venv, 'calmjs'),
    ['artifact', 'karma', '-c', '--cover-artifact', 'example.app'],
    { cwd: box.work },
  );
  expect(tested.stderr.match(/1 passed/g)).toHaveLength(2);
});

/** What a calmjs writes with each of its engines. */
async function outputsOf(box, [program, ...start]) {
  for (const name of ['out', 'build', '.calmjs']) {
    rmSync(box.path(name), { recursive: true, force: true });
  }
  for (const line of [
    'webpack app --optimize-minimize --export-target out/app.js',
    'rjs app --export-target out/amd.js',
    'scss app --export-target out/app.css',
    'build --out-dir out/site',
  ]) {
    await execa(program, [...start, ...line.split(' ')], {
      cwd: box.work,
      env: { ...env, ...box.env },
    });
  }
  const files = readdirSync(box.path('out'), { recursive: true, withFileTypes: true });
  return Object.fromEntries(
    files
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => [name, readFileSync(path.join(parentPath, name), 'utf8')]),
  );
}

test('pip picks the native wheel, and all give the same bytes', { timeout: SLOW }, async ({
  box,
}) => {
  const { pip, uv } = await installersFor(box);
  box.install('app', {
    js: { 'index.ts': 'export class A { n: number = globalThis.x?.n ?? 2; }' },
    scss: { 'index.scss': '@use "sass:math"; a { b { top: math.div(1px, 3) } }' },
  });
  box.write({
    'frontend/entries/home.ts': "import './_home.scss'; window.later = () => import('app/index');",
    'frontend/entries/_home.scss': '@use "app/index"; b { user-select: none }',
  });
  const expected = await outputsOf(box, [process.execPath, CALMJS]);
  expect(expected).toHaveProperty(['manifest.json']);
  const calmjs = programIn(box.venv, 'calmjs');
  const engines = path.join(box.site, 'calmjs_bridge/_cli/node_modules');

  await uv('pip', 'install', wheelLike(/bridge.*-any/));
  expect(await outputsOf(box, [calmjs])).toEqual(expected);

  await pip('install', '--force-reinstall', 'calmjs-bridge');
  expect(existsSync(path.join(engines, 'esbuild/esbuild.wasm'))).toBe(false);
  const metadata = (name) => box.read(path.join(box.site, 'calmjs_bridge-0.1.0.dist-info', name));
  const listed = JSON.parse(metadata('sboms/calmjs.cdx.json')).components.map(({ name }) => name);
  // One beside the command, one inside its bundle, and one that Rsbuild has bundled.
  expect(listed).toEqual(expect.arrayContaining(['webpack', 'yargs', 'css-loader']));
  expect(metadata('licenses/calmjs/THIRD-PARTY-LICENSES.txt')).toContain('JS Foundation');
  expect(metadata('METADATA')).toMatch(/License-Expression: Apache-2.0 AND [\s\S]*calmjs build/);
  // Sass would fall back on this in silence.
  rmSync(path.join(engines, 'sass/sass.dart.js'));
  expect(await outputsOf(box, [calmjs])).toEqual(expected);
  await execa(calmjs, ['webpack', 'app', '--engine', 'rspack'], { cwd: box.work, env });
  expect(await execute(box, {}, 'app.js', "new (await load('app/index')).A().n")).toBe(2);

  const imports = async (...args) =>
    (await execa(box.python, ['-X', 'importtime', ...args])).stderr.match(/[\w.]+$/gm);
  const atStart = await imports('-c', 'import os, __future__');
  const launching = await imports(
    '-c',
    'from calmjs_bridge.launcher import crimp, sys; sys.argv[1:] = ["-V"]; crimp()',
  );
  expect(launching.filter((name) => !atStart.includes(name))).toEqual([
    'calmjs_bridge',
    'calmjs_bridge.launcher',
  ]);
  expect(statSync(wheelLike(/runtime/)).size).toBeLessThan(150_000);
});

test.for([
  { os: 'darwin', cpu: 'arm64' },
  { os: 'linux', cpu: 'arm64', libc: 'glibc' },
])('the wheel for $os $cpu has its own engines, and the documented tag', (platform, { box }) => {
  const files = stageCommandLine(box.work, platform, tool('python'));
  const owners = files.map((file) => /node_modules\/((@[^/]+\/)?[^/]+)/.exec(file)[1]);
  const own = expect.stringContaining(`${platform.os}-${platform.cpu}`);
  expect([...new Set(owners)]).toEqual([own, own, own]);
  const manual = readFileSync(path.join(ROOT, 'docs/reference/environments.md'), 'utf8');
  expect(manual).toContain(`\`${platformTag(platform, files)}\``);
});

test("the manual's first page leads to a live page, and then to a production build", {
  timeout: SLOW,
}, async ({ box }) => {
  await installersFor(box);
  const reader = new Reader(box, { ...env, DIST: wheels });
  const { page, errors } = await newPage();
  const edit = (name, old, now) => reader.write({ [name]: reader.read(name).replace(old, now) });
  const guide = readFileSync(path.join(ROOT, 'docs/guides/first-site.md'), 'utf8');
  expect(guide.split('\n## ').map((part) => part.match(/^\*\*\d/gm)?.length ?? 0)).toEqual([
    0, 5, 2, 0,
  ]);

  await reader.follow('first-site.md', async (origin, heading) => {
    await page.goto(origin);
    if (heading === 'A production build') {
      const address = await page.evaluate("document.querySelector('script[integrity]').src");
      expect((await page.request.get(address)).headers()['cache-control']).toContain('immutable');
      return;
    }
    await page.evaluate('window.kept = true');
    edit('frontend/home.css', 'system-ui, sans-serif', 'monospace');
    await inPage(page, '[style().fontFamily, window.kept]').toEqual(['monospace', true]);
    edit('templates/home.html', 'Hello', 'Edited');
    await inPage(page, "document.querySelector('h1').textContent").toBe('Edited');
    edit('frontend/entries/home.ts', 'console.log', 'window.ran = String');
    await inPage(page, 'window.ran').toContain('Hello');
    await page.goto('about:blank');
  });
  expect(await page.evaluate('[style().fontFamily, !!window.ran]')).toEqual(['monospace', true]);
  expect(errors).toEqual([]);
  expect(reader.read('.gitignore')).toBe('.calmjs/\nnode_modules/\nbuild/calmjs/\n');
});
