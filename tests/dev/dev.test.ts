import { spawnSync } from 'node:child_process';
import { renameSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { processesMentioning } from '../support/processes.js';
import { eventually, test } from '../support/sandbox.js';
import { inPage, library, OUT, openLive, project, startDev, svg } from '../support/site.js';

test('styles update in place, scripts reload, and an error shows and clears', async ({ box }) => {
  library(box, 'ui', {
    'index.js': 'export const state = {};',
    '_gap.scss': '$n: 1px;',
    'pin.svg': svg(3),
  });
  const home = (
    n,
  ) => `import '../home.css'; import { state } from 'ui'; window.v = ${n}; window.state = state;
    window.job = () => new Promise((done) => { new Worker(new URL('../job.js', import.meta.url)).onmessage = (event) => done(event.data); });`;
  project(
    box,
    {
      'entries/home.js': home(1),
      'entries/cart.js':
        "import { state } from 'ui'; window.other = state; window.mode = process.env.NODE_ENV;",
      'entries/look.scss': '@use "ui/gap"; body { left: gap.$n; background: url(ui/pin.svg) }',
      'home.css': 'body { top: 1px }',
      'job.js': "import('./answer').then(({ n }) => postMessage(n));",
      'answer.js': 'export const n = 42;',
    },
    ['acme-ui'],
  );
  const dev = await startDev(box);
  const { page, errors } = await openLive(dev, ['look', 'home', 'cart']);
  expect(
    await page.evaluate(
      '(async () => [v, mode, state === other, await job(), await widthOf(style().backgroundImage)])()',
    ),
  ).toEqual([1, 'development', true, 42, 3]);

  await page.evaluate('window.kept = true');
  box.write({ 'frontend/home.css': 'body { top: 2px }' });
  await inPage(page, 'style().top').toBe('2px');
  box.edit({ 'acme_ui/frontend/_gap.scss': '$n: 3px;' });
  await inPage(page, '[style().left, window.kept]').toEqual(['3px', true]);
  box.write({ 'frontend/entries/home.js': home(2) });
  await inPage(page, '[v, !!window.kept]').toEqual([2, false]);
  await page.evaluate('window.kept = true');
  box.write({ 'frontend/answer.js': 'export const n = 43;' });
  await inPage(page, 'job().then((n) => [n, !!window.kept])').toEqual([43, false]);
  expect(errors).toEqual([]);

  const overlay = "document.querySelector('#calmjs-failure')?.textContent ?? 'none'";
  box.write({ 'frontend/entries/home.js': `\nimport '../later'; ${home(3)}` });
  await inPage(page, overlay).toContain("home.js:2: cannot resolve '../later'");
  expect(dev.output()).toContain("home.js:2: cannot resolve '../later'");
  box.write({
    'frontend/later.js': 'const url = "data:text/javascript,window.late = 1"; import(url);',
  });
  await inPage(page, `[v, window.late, ${overlay}]`).toEqual([3, 1, 'none']);

  dev.child.kill('SIGINT');
  expect([(await dev.child).exitCode, box.has(`${OUT}/.calmjs-dev.json`)]).toEqual([0, false]);
  expect(dev.output()).not.toContain('crashed');
});

test('a page that loads during a compilation reloads only if the code has changed', async ({
  box,
}) => {
  const look = (top) => ({ 'frontend/look.css': `body { top: ${top}px }` });
  project(box, { 'entries/home.js': "import '../look.css'; sessionStorage.loads += '.';" });
  box.write(look(1));
  const dev = await startDev(box);
  const { page } = await openLive(dev, ['home']);
  const hash = async () => {
    const answer = await fetch(`${dev.origin}/${dev.token}/assets/state.json`);
    return (await answer.json()).hash;
  };
  async function loadsWhenSaving(saved, last) {
    await page.evaluate("sessionStorage.loads = ''");
    async function saveFirst(route) {
      const before = await hash();
      box.write(look(saved));
      await eventually(hash).not.toBe(before);
      await route.continue();
    }
    await page.route(/_runtime[^/]*\.js$/, saveFirst, { times: 1 });
    await page.reload({ waitUntil: 'commit' });
    await inPage(page, '[style().top, !!sessionStorage.loads]').toEqual([`${saved}px`, true]);
    // The page takes this update only once it has decided whether to reload.
    box.write(look(last));
    await inPage(page, 'style().top').toBe(`${last}px`);
    return page.evaluate('sessionStorage.loads.length');
  }
  expect(await loadsWhenSaving(1, 2)).toBe(1);
  expect(await loadsWhenSaving(3, 4)).toBeGreaterThan(1);
});

test('it follows new entries, installs and declarations with no restart', async ({ box }) => {
  project(box, { 'entries/home.js': 'window.v = 1;' });
  box.write({ 'pyproject.toml': '[project]\nname = "shop"\n' });
  const dev = await startDev(box);
  const { page } = await openLive(dev, ['home', 'cart', 'ui/admin']);
  box.write({ 'frontend/entries/cart.js': 'window.cart = 1;' });
  await inPage(page, '[v, window.cart]').toEqual([1, 1]);
  library(box, 'ui', { 'entries/admin.js': 'window.admin = 1;' });
  await inPage(page, 'window.admin').toBe(1);

  box.write({ 'frontend/package.json': '{\n,' });
  await inPage(page, "document.querySelector('#calmjs-failure')?.textContent").toContain(
    'package.json:2',
  );
  box.write({
    'vendor/clock/package.json': { name: 'clock', version: '1.0.0' },
    'vendor/clock/index.js': 'export default 2;',
    'frontend/package.json': { dependencies: { clock: 'file:../vendor/clock' } },
    'frontend/entries/home.js': "import n from 'clock'; window.v = n;",
  });
  await inPage(page, "[window.v, document.querySelector('#calmjs-failure')]").toEqual([2, null]);

  box.write({ 'frontend/package.json': {}, 'frontend/entries/home.js': 'window.v = 3;' });
  await eventually(() => box.has('frontend/node_modules/clock')).toBe(false);

  // As pip does when it upgrades.
  for (const folder of ['acme_ui', 'acme_ui-1.0.dist-info'])
    rmSync(`${box.site}/${folder}`, { recursive: true });
  library(box, 'ui', { 'entries/admin.js': 'window.admin = 2;' }, { version: '2.0' });
  await inPage(page, 'window.admin').toBe(2);
  box.edit({ 'acme_ui/frontend/entries/admin.js': 'window.admin = 3;' });
  await inPage(page, 'window.admin').toBe(3);
});

test('it follows its configuration and a moved folder, and says what needs a restart', async ({
  box,
}) => {
  const postcss = (top) =>
    `module.exports = { plugins: [{ postcssPlugin: 'top', Once: (root) => void root.append('body { top: ${top} }') }] };`;
  const config = (n) =>
    `import { unit } from './unit.mjs'; export default { source: { define: { SIZE: JSON.stringify(${n} + unit) } } };`;
  const unit = (name) => `export const unit = '${name}';`;
  box.write({
    'postcss.config.js': postcss('1px'),
    'calmjs.config.mjs': config(1),
    'unit.mjs': unit('em'),
  });
  project(box, { 'entries/home.js': "import '../a.css'; window.size = SIZE;", 'a.css': '' });
  const dev = await startDev(box);
  const { page } = await openLive(dev, ['home']);
  await inPage(page, '[size, style().top]').toEqual(['1em', '1px']);
  box.write({ 'postcss.config.js': postcss('2px'), 'calmjs.config.mjs': config(2) });
  await inPage(page, '[size, style().top]').toEqual(['2em', '2px']);
  box.write({ 'unit.mjs': unit('ex') });
  await eventually(dev.output).toMatch(/unit\.mjs has changed.*\n.*start it again/);
  box.write({ 'unit.mjs': unit('em') });
  await eventually(dev.output).toContain('mended');

  // As in a switch of branches.
  for (const n of [3, 4]) {
    renameSync(box.path('frontend'), box.path('away'));
    await sleep(n === 3 ? 20 : 800);
    renameSync(box.path('away'), box.path('frontend'));
    await inPage(page, 'size').toBeDefined();
    box.write({ 'frontend/entries/home.js': `window.size = ${n};` });
    await inPage(page, 'size').toBe(n);
  }

  // The entry comes back as it was, and only then is edited.
  renameSync(box.path('frontend/entries/home.js'), box.path('away'));
  await inPage(page, "!!document.querySelector('#calmjs-failure')").toBe(true);
  renameSync(box.path('away'), box.path('frontend/entries/home.js'));
  await inPage(page, "!!document.querySelector('#calmjs-failure')").toBe(false);
  box.write({ 'frontend/entries/home.js': 'window.size = 5;' });
  await inPage(page, 'size').toBe(5);
});

test('it outlasts a restart during a compilation and the loss of its folders, and reports a crash', async ({
  box,
}) => {
  const home = (n) => `import '../a.css'; window.v = [${n}, import.meta.env.PUBLIC_N];`;
  project(box, {
    'entries/home.js': home(1),
    'entries/gone.js': '',
    'a.css': 'body { top: 1px }',
    'public/logo.svg': svg(1),
  });
  box.write({
    '.env': 'PUBLIC_N=old',
    // While there is a file named hold, a compilation stays half done.
    'calmjs.config.mjs': `import fs from 'node:fs'; import { setTimeout } from 'node:timers/promises';
      async function wait() { while (fs.existsSync('ho' + 'ld')) await setTimeout(20); }
      const hold = (compiler) => compiler.hooks.normalModuleFactory.tap('hold', ({ hooks }) => hooks.beforeResolve.tapPromise('hold', wait));
      export default { tools: { rspack: { plugins: [hold] } } };`,
  });
  const dev = await startDev(box);
  const body = (url) => `<img src="${url('public:logo.svg')}">`;
  const { page } = await openLive(dev, ['home'], { body });
  const shown = '[...v, style().top, document.images[0].naturalWidth]';

  // Rspack does not announce the compilation that a removed file starts.
  box.write({ hold: '' });
  rmSync(box.path('frontend/entries/gone.js'));
  box.write({ '.env': 'PUBLIC_N=new' });
  await sleep(1500);
  rmSync(box.path('hold'));
  await inPage(page, shown).toEqual([1, 'new', '1px', 1]);
  expect(dev.output()).not.toContain('unexpected');

  box.write({ 'frontend/public/logo.svg': svg(2) });
  await inPage(page, shown).toEqual([1, 'new', '1px', 2]);

  spawnSync('rm', ['-rf', box.path('build')]);
  box.write({ 'frontend/entries/home.js': home(2) });
  await inPage(page, shown).toEqual([2, 'new', '1px', 2]);

  spawnSync('rm', ['-rf', box.path('.calmjs')]);
  box.write({ 'frontend/entries/home.js': home(3) });
  await inPage(page, shown).toEqual([3, 'new', '1px', 2]);

  // Git makes a folder anew on a switch of branches. The edit after that is the one at risk.
  rmSync(box.path('frontend/entries'), { recursive: true });
  for (const n of [4, 5]) {
    box.write({ 'frontend/entries/home.js': home(n) });
    await inPage(page, shown).toEqual([n, 'new', '1px', 2]);
  }

  dev.child.kill('SIGKILL');
  expect((await dev.child).stderr).toContain('calmjs dev has crashed, or the system has killed it');
});

test('it answers only local hosts and origins, and serves nothing but the build', async ({
  box,
}) => {
  project(box, { 'entries/home.js': 'window.v = 1;' });
  const { origin, token, child } = await startDev(box);
  const status = (name, headers = {}) =>
    new Promise((resolve, reject) => {
      const finish = (response, socket = response) => {
        socket.destroy();
        resolve(response.statusCode);
      };
      get(origin, { path: name, headers }, finish).on('upgrade', finish).on('error', reject);
    });
  const script = `/${token}/assets/home.js`;
  const socket = `/${token}/updates`;
  const upgrade = {
    connection: 'upgrade',
    upgrade: 'websocket',
    'sec-websocket-version': '13',
    'sec-websocket-key': `${'a'.repeat(22)}==`,
  };
  for (const [name, headers, welcome] of [
    [script, {}, 200],
    ['/__calmjs__/entries', {}, 200],
    [socket, upgrade, 101],
  ]) {
    expect(await status(name, { ...headers, origin: 'http://localhost:8000' })).toBe(welcome);
    for (const foreign of [
      { host: 'shop.example' },
      { host: 'localhost.example' },
      { origin: 'https://shop.example' },
      { origin: 'null' },
    ]) {
      expect(await status(name, { ...headers, ...foreign })).toBe(403);
    }
  }
  for (const name of [
    '/',
    '/assets/home.js',
    '/pyproject.toml',
    `/${token}/assets/../../../pyproject.toml`,
    `/${token}/assets/..%2f..%2f..%2fpyproject.toml`,
    `/${token}/rsbuild-dev-server`,
  ]) {
    expect(await status(name), name).toBeGreaterThanOrEqual(400);
  }

  await box.fails('dev', ['already running']);
  await box.fails(`dev --out-dir other --port ${new URL(origin).port}`, [
    'another program uses it',
  ]);
  rmSync(box.path('build'), { recursive: true });
  await eventually(() => box.has(`${OUT}/.calmjs-dev.json`)).toBe(true);
  await box.ok('build');
  // A killed server leaves its file, which must not keep the next one out.
  child.kill('SIGKILL');
  await child;
  await startDev(box);
  await eventually(() => box.json(`${OUT}/.calmjs-dev.json`).token).not.toBe(token);
});

test('after a kill at any moment, the next server shows what the files say', async ({ box }) => {
  const edit = (n) =>
    project(box, {
      'entries/home.js': `import '../a.scss'; window.v = ${n};`,
      'a.scss': `body { top: ${n}px }`,
    });
  edit(0);
  const start = performance.now();
  const first = await startDev(box);
  const duration = performance.now() - start;
  first.child.kill('SIGINT');
  await first.child;
  for (const [index, percent] of fc
    .sample(fc.integer({ min: 30, max: 150 }), { numRuns: 4, seed: 16, unbiased: true })
    .entries()) {
    edit(index + 1);
    const child = box.start('dev --port 0');
    await sleep((duration * percent) / 100);
    child.kill(index % 2 ? 'SIGKILL' : 'SIGTERM');
    await child;
    await eventually(() => processesMentioning(box.root.split(' ').at(-1))).toEqual([]);
  }
  edit(9);
  rmSync(box.path(`${OUT}/.calmjs-dev.json`), { force: true });
  const { page } = await openLive(await startDev(box), ['home']);
  expect(await page.evaluate('[v, style().top]')).toEqual([9, '9px']);
});
