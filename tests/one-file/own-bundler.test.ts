import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { rspack } from '@rspack/core';
import calmjs from 'calmjs/vite';
import CalmjsPlugin from 'calmjs/webpack';
import { execa } from 'execa';
import { build } from 'vite';
import { expect } from 'vitest';
import webpack from 'webpack';
import { executeInBrowser } from '../support/execute.js';
import { blocksOf } from '../support/guides.js';
import { ROOT, test } from '../support/sandbox.js';

const PROBE =
  "[document.querySelector('h2').textContent, getComputedStyle(document.querySelector('.card')).borderLeftColor, getComputedStyle(document.querySelector('main')).marginTop]";
const EXPECTED = ['Sprint review', 'rgb(1, 2, 3)', '7px'];

function writeProject(box) {
  box.useFixtures();
  box.useNpm('lodash');
  box.install('top', {
    requires: ['example.app'],
    js: { 'tag.js': "export { default } from 'ui';" },
    entryPoints: '[calmjs.frontend]\nui = top.frontend',
    files: {
      'top/frontend/index.js': "export { default } from 'ui/deep/lower';",
      'top/frontend/deep/lower.ts':
        "import 'ui/deep/look.scss'; export { default } from 'lodash/toLower.js';",
      'top/frontend/deep/look.scss': '@use "ui/sizes"; main { margin-top: sizes.$top }',
      'top/frontend/_sizes.scss': '$top: 7px;',
    },
  });
  box.write({
    'main.js':
      "import './main.scss';\nimport { showAgenda } from 'example/app/main';\nimport lower from 'top/tag';\nshowAgenda(document.body.appendChild(document.createElement(lower('MAIN'))));",
    'main.scss': '@use "example/widgets/card" with ($accent: #010203);',
  });
  return { packages: ['top'], python: box.python };
}

test('Vite resolves module and SCSS names', async ({ box }) => {
  box.write({
    'vite.js':
      "import './main.js';\nimport raw from 'example/widgets/card.html?raw';\nif (!raw.includes('<h2>')) throw raw;",
  });
  const lib = {
    entry: 'vite.js',
    name: 'main',
    formats: ['iife'],
    fileName: 'main',
    cssFileName: 'main',
  };
  await build({
    root: box.work,
    configFile: false,
    logLevel: 'error',
    plugins: [calmjs(writeProject(box))],
    build: { lib },
  });
  expect(await executeInBrowser(box, {}, ['dist/main.css', 'dist/main.iife.js'], PROBE)).toEqual(
    EXPECTED,
  );
});

test.for([
  ['webpack', webpack],
  ['Rspack', rspack],
])('%s resolves module and SCSS names', async ([, bundler], { box }) => {
  const options = writeProject(box);
  box.useNpm('style-loader', 'css-loader', 'sass-loader');
  box.write({
    // Above the environment, as a project's is. It must not decide the format of the files in there.
    '../package.json': { type: 'module' },
    'ts-loader.cjs': `module.exports = (code) => require(${JSON.stringify(createRequire(import.meta.url).resolve('esbuild'))}).transformSync(code, { loader: 'ts' }).code;`,
  });
  const sass = {
    loader: 'sass-loader',
    options: { implementation: createRequire(import.meta.url).resolve('sass') },
  };
  const rules = [
    { test: /\.scss$/, use: ['style-loader', 'css-loader', sass] },
    { test: /\.ts$/, use: box.path('ts-loader.cjs') },
  ];
  const stats = await promisify(bundler)({
    mode: 'development',
    context: box.work,
    entry: './main.js',
    output: { path: box.path('dist') },
    experiments: { css: false },
    module: { rules },
    plugins: [new CalmjsPlugin(options)],
  });
  expect(stats.toJson({ all: false, errors: true }).errors).toEqual([]);
  expect(await executeInBrowser(box, {}, 'dist/main.js', PROBE)).toEqual(EXPECTED);
});

test("the guide's configurations load, and find the packages", async ({ box }) => {
  box.useFixtures();
  symlinkSync(ROOT, box.path('node_modules/calmjs'));
  const [vite, forWebpack, script] = blocksOf('own-bundler.md').filter(
    (it) => it.language === 'js',
  );
  box.write({
    'vite.config.mjs': vite.code,
    'webpack.config.mjs': forWebpack.code,
    'index.html': '<script type="module" src="src/index.js"></script>',
    'src/index.js': `${script.code}showAgenda(document.body);`,
    'pack.mjs': `import config from './webpack.config.mjs';
      import webpack from ${JSON.stringify(import.meta.resolve('webpack'))};
      webpack({ ...config, mode: 'none' }, (error, stats) => process.exit(+(!!error || stats.hasErrors())));`,
  });
  const node = (...args) => execa(process.execPath, args, { cwd: box.work, env: box.env });
  await node(`${ROOT}node_modules/vite/bin/vite.js`, 'build');
  const built = /assets\/.*?\.js/.exec(box.read('dist/index.html'))[0];
  await node('pack.mjs');
  for (const file of [built, 'main.js']) {
    const title = "document.querySelector('h2').textContent";
    expect(await executeInBrowser(box, {}, `dist/${file}`, title)).toBe('Sprint review');
  }
});
