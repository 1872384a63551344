// An edit under calmjs dev against the same edit under Rsbuild alone, for each language.
import path from 'node:path';
import { npm, run } from '../scripts/setup.mjs';
import { calmjsTags, compareDev, hasHeight, rsbuildTags, showsText } from './dev-loop.mjs';
import { comparisonCells, printTable } from './report.mjs';
import { counter } from './site-sources.mjs';
import { writeFiles } from './stack.mjs';

const component = (name, textOf) => (n) => [
  { [`frontend/${name}`]: textOf(`edit ${n}`) },
  showsText(`edit ${n}`),
];

const LANGUAGES = {
  React: {
    dependencies: { react: '^19', 'react-dom': '^19' },
    entry: `import { createElement } from 'react'; import { createRoot } from 'react-dom/client'; import { Counter } from '../Counter';
      createRoot(document.querySelector('main')).render(createElement(Counter));`,
    edit: component('Counter.tsx', counter),
  },
  Vue: {
    dependencies: { vue: '^3' },
    entry:
      "import { createApp } from 'vue'; import App from '../App.vue'; createApp(App).mount('main');",
    edit: component('App.vue', (text) => `<template><b id="counter">${text}</b></template>`),
  },
  Svelte: {
    dependencies: { svelte: '^5' },
    entry:
      "import { mount } from 'svelte'; import App from '../App.svelte'; mount(App, { target: document.querySelector('main') });",
    edit: component('App.svelte', (text) => `<b id="counter">${text}</b>`),
  },
  Tailwindcss: {
    dependencies: { tailwindcss: '^4' },
    entry: "import '../app.css';",
    edit: (n) => [
      { 'frontend/app.css': `@import "tailwindcss";\n#map { @apply h-[${100 + n}px]; }` },
      hasHeight(100 + n),
    ],
  },
};

export async function benchHotUpdates(scratch, { calmjs }, browser, pairs) {
  const rows = [];
  for (const [name, { dependencies, entry, edit }] of Object.entries(LANGUAGES)) {
    const cwd = path.join(scratch, `hot-${name}`);
    const plugin = `@rsbuild/plugin-${name.toLowerCase()}`;
    writeFiles(cwd, {
      'pyproject.toml': '[project]\nname = "site"\nversion = "1"\ndependencies = []\n',
      'frontend/package.json': JSON.stringify({ dependencies }),
      'frontend/entries/home.js': entry,
      '.gitignore': 'build\nnode_modules\nbare\n',
      ...edit(0)[0],
      'bare/package.json': JSON.stringify({ dependencies }),
      'bare/rsbuild.config.mjs': `import { plugin${name} } from '${plugin}';
        export default {
          plugins: [plugin${name}()],
          source: { entry: { index: '../frontend/entries/home.js' } },
          server: { host: '127.0.0.1', cors: true },
          dev: { assetPrefix: 'http://127.0.0.1:<port>/', client: { host: '127.0.0.1', port: '<port>' } },
          tools: { rspack: { resolve: { modules: [import.meta.dirname + '/node_modules', 'node_modules'] } } },
        };`,
    });
    const bare = path.join(cwd, 'bare');
    npm(['install', '--silent', '--no-audit', '@rsbuild/core@2.3.10', plugin], { cwd: bare });
    run(calmjs, ['build', '--quiet'], { cwd });
    const rsbuild = path.join(bare, 'node_modules/@rsbuild/core/bin/rsbuild.js');
    const servers = [
      { command: [calmjs, 'dev'], tagsOf: calmjsTags('home') },
      { command: [process.execPath, rsbuild, 'dev', '--root', bare], tagsOf: rsbuildTags },
    ];
    const times = await compareDev(browser, servers, { edit }, { cwd, env: process.env }, pairs);
    rows.push([name, ...comparisonCells(times.edit, 1.25)]);
  }
  printTable(
    ['An edit under `dev`', 'Time', 'Rsbuild', 'Ratio', 'Target', 'Range of ratios'],
    rows,
  );
}
