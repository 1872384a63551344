import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { rspack } from '@rspack/core';
import calmjs from 'calmjs/vite';
import CalmjsPlugin from 'calmjs/webpack';
import { build } from 'vite';
import { expect } from 'vitest';
import webpack from 'webpack';
import { executeInBrowser } from './support/execute.js';
import { test } from './support/sandbox.js';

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
