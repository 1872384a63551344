// Each test shows what plain Rspack does without one file of this folder. If a test fails after an
// upgrade of Rspack, that file may no longer be needed.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { rspack } from '@rspack/core';
import { expect, onTestFinished, test } from 'vitest';
import { invalidate } from './invalidate.js';

function compilerFor(files, { output, ...options } = {}) {
  const context = realpathSync(mkdtempSync(path.join(tmpdir(), 'rspack-')));
  onTestFinished(() => rmSync(context, { recursive: true }));
  for (const [name, content] of Object.entries(files))
    writeFileSync(path.join(context, name), content);
  return rspack({
    context,
    mode: 'production',
    target: ['web', 'es2022'],
    entry: './main.js',
    module: {
      rules: [
        { test: /\.css$/, type: 'css' },
        { test: /\.js$/, type: 'javascript/esm' },
      ],
    },
    output: {
      path: path.join(context, 'out'),
      uniqueName: 'test',
      module: true,
      filename: '[name].mjs',
      ...output,
    },
    ...options,
  });
}

/** `run` runs a script beside the output, and gives what was pushed to the global `log`. */
async function build(files, options) {
  const compiler = compilerFor(files, options);
  const stats = await promisify(compiler.run).call(compiler);
  const errors = stats.toString('errors-only');
  await promisify(compiler.close).call(compiler);
  const cwd = compiler.outputPath;
  function run(script = "await import('./main.mjs')") {
    expect(errors).toBe('');
    const code = `globalThis.log = []; ${script}; console.log(JSON.stringify(log))`;
    return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', code], { cwd }));
  }
  return { run, errors, files: () => readdirSync(cwd) };
}

const splitBy = (cacheGroups) => ({ splitChunks: { chunks: 'all', minSize: 0, cacheGroups } });

test('shared-modules: a module of two entries runs twice', async () => {
  const { run } = await build(
    { 'a.js': "import './both.js'", 'b.js': "import './both.js'", 'both.js': "log.push('ran')" },
    { entry: { a: './a.js', b: './b.js' }, optimization: splitBy({}) },
  );
  expect(run("await import('./a.mjs'); await import('./b.mjs')")).toEqual(['ran', 'ran']);
});

test('shared-modules: a module can be imported after its cycle has failed', async () => {
  const { run } = await build(
    {
      'main.js': `await import('./a.js').catch(() => log.push('a fails'));
        await import('./b.js').then(() => log.push('b loads'));`,
      'a.js': "import './b.js'; throw new Error()",
      'b.js': "import './a.js'; log.push('b ran')",
    },
    { output: { strictModuleErrorHandling: true } },
  );
  expect(run()).toEqual(['b ran', 'a fails', 'b loads']);
});

test('chunk-queue: an entry with only static imports has a queue that waits for them', async () => {
  const { run } = await build(
    {
      'a.js': "import './both.js'; log.push(typeof __webpack_require__.O)",
      'b.js': "import './both.js'",
      'both.js': "log.push('ran')",
    },
    { entry: { a: './a.js', b: './b.js' }, optimization: splitBy({}) },
  );
  expect(run("await import('./a.mjs')")).toEqual(['ran', 'function']);
});

test("css-loading: stylesheets apply in the order of their chunks, and again beside the page's own", async () => {
  const { run } = await build(
    {
      'main.js': "await import('./lazy.js')",
      'lazy.js': "import './first.css'; import './second.css'",
      'first.css': 'a { top: 1px }',
      'second.css': 'a { top: 2px }',
    },
    {
      output: { cssChunkFilename: '[name].css' },
      optimization: splitBy({
        second: { test: /second/, name: 'second', priority: 2 },
        first: { test: /first/, name: 'first', priority: 1 },
      }),
    },
  );
  // The page already has a link to first.css, by an address that starts with a slash.
  const page = `const href = process.cwd() + '/first.css';
    const present = { rel: 'stylesheet', href: 'file://' + href, getAttribute: (name) => name == 'href' && href };
    globalThis.document = {
      getElementsByTagName: () => [present],
      createElement: () => ({ setAttribute() {}, removeAttribute() {}, getAttribute() {} }),
      head: { appendChild: (link) => log.push(link.href.split('/').pop()) },
    };`;
  expect(run(`${page} await import('./main.mjs')`)).toEqual(['second.css', 'first.css']);
});

const WORKER = { 'main.js': "new Worker(new URL('./job.js', import.meta.url))", 'job.js': 'job()' };
const NOTE_WORKERS = 'globalThis.Worker = class { constructor(url) { log.push(String(url)) } }';

test('worker-addresses: a worker is started straight from another origin', async () => {
  const { run } = await build(WORKER, { output: { publicPath: 'https://cdn.test/' } });
  const page = `globalThis.location = new URL('https://shop.test/'); ${NOTE_WORKERS}`;
  expect(run(`${page}; await import('./main.mjs')`)).toEqual([
    expect.stringMatching(/^https:\/\/cdn\.test\//),
  ]);
});

test('bundle-runtime: workers and WebAssembly stay files of their own', async () => {
  const { files } = await build(
    { ...WORKER, 'both.js': "import './main.js'; import './a.wasm'", 'a.wasm': '\0asm\x01\0\0\0' },
    {
      entry: './both.js',
      output: { asyncChunks: false },
      experiments: { asyncWebAssembly: true },
      plugins: [new rspack.optimize.LimitChunkCountPlugin({ maxChunks: 1 })],
    },
  );
  expect(files().map(path.extname).sort()).toEqual(['.mjs', '.mjs', '.wasm']);
});

test('bundle-runtime: under an AMD loader, a script takes the folder of a later one for its own', async () => {
  const { run } = await build(
    { 'main.js': 'log.push(__webpack_public_path__)' },
    { output: { module: false, filename: 'main.js', library: { type: 'umd' } } },
  );
  const page = `const script = (src) => ({ tagName: 'SCRIPT', src });
    const scripts = [script('https://cdn.test/main.js'), script('https://shop.test/later.js')];
    globalThis.self = globalThis;
    globalThis.document = { currentScript: scripts[0], getElementsByTagName: () => scripts };
    let factory;
    globalThis.define = Object.assign((...parts) => { factory = parts.pop(); }, { amd: {} });
    (0, eval)((await import('node:fs')).readFileSync('main.js', 'utf8'));
    document.currentScript = null;
    factory()`;
  expect(run(page)).toEqual(['https://shop.test/']);
});

test('npm-dynamic-imports: an import() of a computed address fails', async () => {
  const { run } = await build({
    'main.js': "await import(globalThis.address).catch(() => log.push('fails'))",
  });
  const script = "globalThis.address = 'data:text/javascript,1'; await import('./main.mjs')";
  expect(run(script)).toEqual(['fails']);
});

test('whole-exports: an export that is used through `this` is dropped', async () => {
  const { run } = await build({
    'main.js': "import * as old from './old.cjs'; log.push(old.two())",
    'old.cjs':
      'exports.one = 1; exports.two = function () { var me = this; return typeof me.one; };',
  });
  expect(run()).toEqual(['undefined']);
});

test('manifest-decoding: a package.json in UTF-16 cannot be read', async () => {
  const { errors } = await build({
    'main.js': "import '#a'",
    'a.js': '',
    'package.json': Buffer.from('\ufeff{ "imports": { "#a": "./a.js" } }', 'utf16le'),
  });
  expect(errors).toContain('invalid utf-8');
});

test('defined-names: only a private field of DefinePlugin has its names', () => {
  const plugin = new rspack.DefinePlugin({ SIZE: '1' });
  const holders = Object.keys(plugin).filter((key) =>
    JSON.stringify(plugin[key])?.includes('SIZE'),
  );
  expect(holders).toEqual(['_args']);
});

test('invalidate: the next watcher would not look for edits from before the call', async () => {
  const compiler = compilerFor({ 'main.js': '' });
  const startTimes = [];
  compiler.watchFileSystem = {
    watch(_files, _folders, _missing, startTime) {
      startTimes.push(startTime);
      return { close() {}, pause() {}, getInfo: () => ({}) };
    },
  };
  const watching = compiler.watch({}, () => {});
  await expect.poll(() => startTimes.length, { timeout: 60_000 }).toBe(1);
  for (const compileAgain of [() => invalidate(watching, []), () => watching.invalidate()]) {
    const count = startTimes.length;
    await sleep(5);
    compileAgain();
    await expect.poll(() => startTimes.length, { timeout: 60_000 }).toBe(count + 1);
  }
  await promisify(compiler.close).call(compiler);
  const [first, withOurs, withRspacks] = startTimes;
  expect(withOurs).toBe(first);
  expect(withRspacks).toBeGreaterThan(first);
});
