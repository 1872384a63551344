import { rmSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { rspack } from '@rspack/core';
import calmjs from 'calmjs/vite';
import CalmjsPlugin from 'calmjs/webpack';
import { execa } from 'execa';
import { build } from 'vite';
import { expect } from 'vitest';
import webpack from 'webpack';
import { BUNDLERS, execute, executeInBrowser } from '../support/execute.js';
import { test, tool } from '../support/sandbox.js';

const svg = (width) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="1"/>`;
const inlined = (width) => Buffer.from(svg(width)).toString('base64');

/** A distribution that knows nothing of calmjs. */
function plain(box, name, files, spec = {}) {
  const all = { [`${name}/__init__.py`]: 'raise SystemExit("must not run")', ...files };
  const RECORD = Object.keys(all).map((file) => `${file},,\n`);
  box.install(name, { ...spec, files: all, meta: { RECORD: RECORD.join(''), ...spec.meta } });
}

function installLibraries(box) {
  plain(
    box,
    'tabs',
    {
      'tabs/static/tabs/tabs.js':
        "import n from './n'; import far from '../icons/far.js'; import tiny from 'tiny'; export default [n, far, tiny];",
      'tabs/static/tabs/n.js': 'export default 4;',
      'tabs/static/tabs/words/en.js': "export default 'yes';",
      'tabs/static/tabs/look.css':
        '@import "../icons/base.css"; p { background: url(../icons/i.svg?v=1#a) }',
      'tabs/static/tabs/theme/_index.scss':
        '@forward "gap"; @use "../../icons/size"; i { width: size.$size }',
      'tabs/static/tabs/theme/_gap.scss': '$gap: 4px;',
      'tabs/data/table.json': '{"rows": 2}',
      'tabs/settings.py': 'KEY = 1',
    },
    { meta: { 'licenses/LICENSE': 'The terms of tabs' } },
  );
  plain(box, 'icons', {
    'icons/static/icons/far.js': "export default 'far';",
    'icons/static/icons/i.svg': svg(7),
    'icons/static/icons/base.css': 'p { margin-top: 3px }',
    'icons/static/icons/_size.scss': '$size: 9px;',
    'icons/static/tabs/words/fr.js': "export default 'oui';",
  });
  box.npmPackage('tiny', { 'index.js': "module.exports = 'tiny';" });
}

const APP = { requires: ['tabs', 'icons'], npm: { tiny: '1' } };

test.for(BUNDLERS)('$command bundles static and data files', async (bundler, { box }) => {
  installLibraries(box);
  const index = `import tabs from '@static/tabs/tabs'; import table from '@py/tabs/data/table.json';
    import css from '@static/tabs/look.css?inline'; import icon from '@static/icons/i.svg';
    import kept from '@static/kit';
    const word = (name) => import(\`@static/tabs/words/\${name}.js\`).then((m) => m.default);
    export const all = async () => [tabs, table.rows, kept, await word('en'), await word('fr'), icon, css];`;
  box.npmPackage('@static/kit', { 'index.js': "module.exports = 'from npm';" });
  plain(box, 'kit', { 'kit/static/kit.js': "export default 'from Python';" });
  box.install('app', {
    requires: [...APP.requires, 'kit'],
    npm: { ...APP.npm, '@static/kit': '1' },
    js: { 'index.js': index },
  });
  expect((await box.ok(`${bundler.command} app`)).stderr).not.toContain('warning');
  const all = await execute(box, bundler, 'app.js', "await (await load('app/index')).all()");
  expect(all.slice(0, 5)).toEqual([[4, 'far', 'tiny'], 2, 'from npm', 'yes', 'oui']);
  expect(all[5]).toContain(inlined(7));
  expect(all[6]).toBe(`p{margin-top:3px}p{background:url("${all[5]}#a")}`);
  expect(box.read('app.js')).not.toContain('site-packages');

  box.edit({ 'app/index.js': "try {\n  require('@py/tabs/settings.py?raw');\n} catch {}" });
  await box.fails(`${bundler.command} -w app`, ['index.js:2', 'settings.py', 'Python source']);
});

test('Sass takes partials, index files and URLs', async ({ box }) => {
  installLibraries(box);
  const index =
    '@use "@static/tabs/theme"; b { top: theme.$gap; background: url("@static/icons/i.svg?v=2#b") }';
  box.install('app', { ...APP, scss: { 'index.scss': index } });
  await box.ok('scss app --style compressed');
  expect(box.read('app.css').trim()).toBe(
    `i{width:9px}b{top:4px;background:url("data:image/svg+xml;base64,${inlined(7)}#b")}`,
  );
  box.edit({ 'app/index.scss': '@use "tabs/theme";' });
  await box.fails('scss -w app', ['index.scss:1', 'Write @static/tabs/theme']);
});

test('an artifact credits the distribution, and is stale when another file would count', async ({
  box,
}) => {
  installLibraries(box);
  const info = box.install('app', {
    ...APP,
    js: { 'index.js': "export { default } from '@static/tabs/n';" },
    entryPoints: '[calmjs.artifacts]\napp.js = calmjs.webpack.artifact:complete_webpack',
  });
  await box.ok('artifact build app');
  const entry = box.json(path.join(info, 'calmjs_artifacts.json')).calmjs_artifacts['app.js'];
  expect(entry.python).toEqual({ tabs: '1.0' });
  expect(Object.keys(entry.inputs)).toContain('file:@py/tabs/static/tabs/n.js');
  expect(Object.keys(entry.inputs).join()).not.toMatch(/venv|\.\./);
  expect((await box.ok('artifact licenses app')).stdout).toMatch(/tabs \(.*The terms of tabs/s);
  await box.ok('artifact verify app');
  box.edit({ 'app/static/tabs/n.js': 'export default 5;' });
  const { exitCode, stdout, stderr } = await box.start('artifact verify app');
  expect([exitCode, stdout + stderr]).toEqual([
    1,
    expect.stringContaining('static tabs/n.js changed'),
  ]);
});

test('why, modules and check know the names', async ({ box }) => {
  installLibraries(box);
  plain(box, 'skin', { 'skin/static/tabs/n.js': 'export default 0;' });
  box.install('app', {
    ...APP,
    requires: [...APP.requires, 'skin'],
    js: { 'a.js': "import '@static/tabs/n.js';" },
  });
  await box.fails('check app', []).then(({ stdout, stderr }) => {
    expect(stdout + stderr).toContain('@py/skin/static/tabs/n.js or @py/tabs/static/tabs/n.js');
  });
  expect((await box.ok('why @static/tabs/n app')).stdout).toMatch(
    /skin .*conflicts.*tabs .*conflicts/s,
  );
  box.write({
    'pyproject.toml': '[project]\nname = "shop"\ndependencies = ["tabs", "skin"]',
    'static/tabs/n.js': 'export default 1;',
  });
  const [{ claims }] = await box.view('why --json @static/tabs/n.js');
  expect(claims.map((claim) => `${claim.package} ${claim.wins}`)).toEqual([
    'shop true',
    'skin false',
    'tabs false',
  ]);
  const rows = await box.view('modules --static --json');
  expect(rows.find(({ name }) => name === '@static/tabs/look.css').owner).toBe('tabs');
  const { paths } = (await box.view('modules --format tsconfig')).compilerOptions;
  expect(paths['@static/*'][0]).toBe('./static/*');
  expect(paths['@py/tabs/*']).toHaveLength(1);
});

test('editable installs count, whichever way they are put on the path', async ({ box }) => {
  const setuptools = '[build-system]\nbuild-backend = "setuptools.build_meta"\nrequires = []';
  const never = 'raise SystemExit("must not run")';
  box.write({
    'hook/pyproject.toml': `${setuptools}\n[project]\nname = "a-hook"\nversion = "1"\n[tool.setuptools]\npackages = ["hooked"]`,
    'hook/hooked/__init__.py': never,
    'hook/hooked/static/hook.js': "export default 'hook';",
    'hook/demo/__init__.py': never,
    'hook/demo/static/hook.js': "export default 'not shipped';",
    'pth/pyproject.toml': `${setuptools}\n[project]\nname = "a-pth"\nversion = "1"`,
    'pth/src/acme/maps/__init__.py': never,
    'pth/src/acme/maps/static/pth.js': "export default 'pth';",
  });
  const install = ['pip', 'install', '--python', box.python, '-e', 'hook', '-e', 'pth'];
  const options = { cwd: box.work, env: box.env };
  await execa(tool('uv'), ['pip', 'install', '--python', box.python, 'setuptools'], options);
  await execa(tool('uv'), [...install, '--no-build-isolation'], options);
  const index = `import a from '@static/hook.js'; import b from '@static/pth.js';
    import c from '@py/acme/maps/static/pth.js'; export const all = [a, b, c];`;
  box.install('app', { requires: ['a-hook', 'a-pth'], js: { 'index.js': index } });
  await box.ok('rjs app');
  expect(await execute(box, { isAmd: true }, 'app.js', "(await load('app/index')).all")).toEqual([
    'hook',
    'pth',
    'pth',
  ]);
});

test('Vite, webpack and Rspack resolve the names through the plugins', async ({ box }) => {
  installLibraries(box);
  box.install('app', APP);
  box.useNpm('style-loader', 'css-loader');
  box.write({
    'main.js': "import './main.css'; import tabs from '@static/tabs/tabs'; window.v = tabs;",
    'main.css': '@import "@static/icons/base.css"; body { background: url("@static/icons/i.svg") }',
  });
  const options = { packages: ['app'], python: box.python };
  const probe = `[v, getComputedStyle(document.body.appendChild(document.createElement('p'))).marginTop,
    (await (await fetch(getComputedStyle(document.body).backgroundImage.slice(5, -2))).text()).match(/width=.(\\d)/)[1]]`;
  const expected = [[4, 'far', 'tiny'], '3px', '7'];
  const lib = {
    entry: 'main.js',
    name: 'main',
    formats: ['iife'],
    fileName: 'main',
    cssFileName: 'main',
  };
  await build({
    root: box.work,
    configFile: false,
    logLevel: 'error',
    plugins: [calmjs(options)],
    build: { lib },
  });
  expect(await executeInBrowser(box, {}, ['dist/main.css', 'dist/main.iife.js'], probe)).toEqual(
    expected,
  );
  for (const bundler of [webpack, rspack]) {
    rmSync(box.path('dist'), { recursive: true });
    const stats = await promisify(bundler)({
      mode: 'development',
      context: box.work,
      entry: './main.js',
      output: { path: box.path('dist') },
      experiments: { css: false },
      module: {
        rules: [
          { test: /\.css$/, use: ['style-loader', 'css-loader'] },
          { test: /\.svg$/, type: 'asset/inline' },
        ],
      },
      plugins: [new CalmjsPlugin(options)],
    });
    expect(stats.toJson({ all: false, errors: true }).errors).toEqual([]);
    expect(await executeInBrowser(box, {}, 'dist/main.js', probe)).toEqual(expected);
  }
});
