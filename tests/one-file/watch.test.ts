import { readdirSync, renameSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { BUNDLERS, execute } from '../support/execute.js';
import { eventually, test } from '../support/sandbox.js';
import { library, project, visit } from '../support/site.js';

function watch(box, line) {
  const child = box.start(`${line} --watch`);
  onTestFinished(() => child.kill('SIGKILL'));
  let messages = '';
  child.stderr.on('data', (chunk) => {
    messages += chunk;
  });
  return {
    messages: () => messages,
    async interrupt() {
      child.kill('SIGINT');
      expect((await child).exitCode).toBe(0);
      expect(readdirSync(box.temp)).toEqual([]);
    },
  };
}

/** An editable install: the sources are in the working directory, below src. */
function installEditable(box, sources, entryPoints) {
  box.write(sources);
  return box.install('app', { entryPoints, files: { 'app.pth': box.path('src') } });
}

test.for(BUNDLERS)(
  '$command follows edits, additions and removals, and survives errors',
  async (bundler, { box }) => {
    installEditable(
      box,
      {
        'src/app/index.js': "exports.n = require('./sub/n');",
        'src/app/sub/n.js': 'module.exports = 1;',
      },
      '[calmjs.module]\nx = app',
    );
    const watcher = watch(box, `${bundler.command} app`);
    const value = (name = 'index') =>
      execute(box, bundler, 'app.js', `(await load('app/${name}')).n`).catch(() => 'absent');
    await eventually(value).toBe(1);
    box.write({ 'src/app/sub/n.js': 'module.exports = 2;' });
    await eventually(value).toBe(2);
    box.write({ 'src/app/sub/n.js': 'module.exports = ;' });
    await eventually(watcher.messages).toContain('sub/n.js:1');
    expect(await value()).toBe(2);
    // As an editor saves: a new file is renamed over the old.
    box.write({
      draft: "const name = 'app/added'; module.exports = require('../added').n || require(name);",
      'src/app/added.ts': 'export const n: number = 3;',
    });
    renameSync(box.path('draft'), box.path('src/app/sub/n.js'));
    await eventually(value).toBe(3);
    box.write({ 'src/app/added.ts': 'export const n: number = 4;' });
    await eventually(value).toBe(4);
    box.write({ 'src/app/sub/n.js': 'module.exports = 5;' });
    rmSync(box.path('src/app/added.ts'));
    await eventually(async () => (await box.ok('modules --artifact app.js')).stdout).toBe(
      'app/index\n',
    );
    // Its own writes must not set it off again.
    const isIdle = async () => watcher.messages() === (await sleep(700).then(watcher.messages));
    await eventually(isIdle).toBe(true);
    await watcher.interrupt();
  },
);

test('a save is built at once, and with whatever else has changed', async ({ box }) => {
  installEditable(box, { 'src/app/index.js': 'exports.n = 0;' }, '[calmjs.module]\nx = app');
  const watcher = watch(box, 'webpack --engine rspack app');
  const modules = async () => (await box.ok('modules --artifact app.js')).stdout;
  const builds = () => watcher.messages().match(/^built/gm).length;
  await eventually(watcher.messages).toContain('watching');
  await sleep(300);
  const before = builds();
  for (const n of [1, 2]) {
    box.write({ 'src/app/index.js': `exports.n = ${n};` });
    await eventually(builds).toBeGreaterThanOrEqual(before + n);
    expect(await execute(box, BUNDLERS[0], 'app.js', "(await load('app/index')).n")).toBe(n);
  }
  box.write({ 'src/app/added.js': '', 'src/app/index.js': 'exports.n = 3;' });
  await eventually(modules).toBe('app/added\napp/index\n');
  await watcher.interrupt();
});

test('scss recovers from a first build that fails, and from a reinstall', async ({ box }) => {
  installEditable(
    box,
    { 'src/app/index.scss': '@use "@my/dep/a";', 'node_modules/@my/other/index.js': '' },
    '[calmjs.scss]\nx = app',
  );
  const watcher = watch(box, 'scss -t compressed app');
  const css = () => box.has('app.css') && box.read('app.css');
  await eventually(watcher.messages).toContain('watching');
  await sleep(2500);
  expect(watcher.messages().match(/^error/gm)).toHaveLength(1);
  box.npmPackage('@my/dep', { '_a.scss': 'a{top:0}' });
  await eventually(css).toBe('a{top:0}\n');
  box.write({ 'node_modules/@my/dep/_a.scss': 'a{top:1px}' });
  await eventually(css).toBe('a{top:1px}\n');
  rmSync(box.path('src/app'), { recursive: true });
  await eventually(watcher.messages).toContain('exports no index.scss');
  for (const top of ['2px', '3px']) {
    box.write({ 'src/app/index.scss': `a{top:${top}}` });
    await eventually(css).toBe(`a{top:${top}}\n`);
  }
  await watcher.interrupt();
});

test('artifact build rebuilds only what an edit makes stale', async ({ box }) => {
  const builders =
    'a.js = calmjs.rjs.artifact:complete_rjs\na.css = calmjs.sassy.artifact:complete_css';
  installEditable(
    box,
    { 'src/app/a.js': '', 'src/app/index.scss': '' },
    `[calmjs.module]\nx = app\n[calmjs.scss]\nx = app\n[calmjs.artifacts]\n${builders}`,
  );
  const watcher = watch(box, 'artifact build app');
  const built = () => (watcher.messages().match(/(?<=^built .*)a\.\w+(?= \()/gm) ?? []).sort();
  await eventually(watcher.messages).toContain('watching');
  box.write({ draft: 'a{top:0}' });
  renameSync(box.path('draft'), box.path('src/app/index.scss'));
  await eventually(built).toEqual(['a.css', 'a.css', 'a.js']);
  await watcher.interrupt();
  await box.ok('artifact verify app');
});

test("a site is built again after each change, and a fault leaves the last build's files", async ({
  box,
}) => {
  library(box, 'ui', { 'index.js': 'export default 1;', '_gap.scss': '$gap: 1px;' });
  const home = "import n from 'ui'; import '../a.scss'; window.v = n;";
  project(
    box,
    { 'entries/home.js': 'const = ;', 'a.scss': '@use "ui/gap"; body { top: gap.$gap }' },
    ['acme-ui'],
  );
  box.write({
    'calmjs.config.mjs': "export { default } from './settings.mjs';",
    'settings.mjs': 'export default {};',
  });
  const { messages, interrupt } = watch(box, 'build');
  async function after(change, words = 'built') {
    const { length } = messages();
    change();
    await eventually(() => messages().slice(length)).toContain(words);
  }
  const shown = (entries) => visit(box, '[v, style().top]', entries);
  await eventually(messages).toMatch(/home.js:1[\s\S]*watching/);
  await after(() => box.write({ 'frontend/entries/home.js': home }));
  await after(() => box.edit({ 'acme_ui/frontend/_gap.scss': '$gap: 2px;' }));
  await after(
    () => box.edit({ 'acme_ui/frontend/index.js': "export { default } from './n';" }),
    "'./n'",
  );
  expect(await shown()).toEqual([1, '2px']);
  await after(() => box.edit({ 'acme_ui/frontend/n.js': 'export default 2;' }));
  await after(() => box.write({ 'frontend/entries/cart.js': 'window.v += 1;' }), 'cart');
  expect(await shown(['home', 'cart'])).toEqual([3, '2px']);
  await after(() => box.write({ 'settings.mjs': 'export default { a: 1 };' }), 'start it again');
  await interrupt();
});

test('a later round gives the bytes that a build of its own would, with Vue too', async ({
  box,
}) => {
  const home = (n) => `window.v = ${n}; window.load = () => import('../App.vue');`;
  project(box, {
    'package.json': { dependencies: { vue: '^3.5' } },
    'App.vue': '<script setup lang="ts">const n = 1;</script><template>{{ n }}</template>',
    'entries/home.js': home(1),
  });
  const { messages, interrupt } = watch(box, 'build');
  await eventually(messages).toContain('watching');
  box.write({ 'frontend/entries/home.js': home(2) });
  await eventually(messages).toMatch(/watching[\s\S]*built/);
  await interrupt();
  expect((await box.ok('build --force')).stderr).toContain('up to date');
});
