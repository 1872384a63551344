import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { adviseOnBuildTools, EQUIVALENTS } from './build-tools.js';

test('only what calmjs replaces is to be removed, and the other plugins of Vite are named', () => {
  const names = `vite @vitejs/plugin-vue vite-plugin-vuetify vite-plugin-pwa vite-plugin-unheard-of
    webpack-plugin-vuetify workbox-webpack-plugin babel-plugin-macros vue`.split(/\s+/);
  const [removal, others] = adviseOnBuildTools('package.json', names);
  expect(removal).toMatch(/: calmjs remove vite @vitejs\/plugin-vue$/);
  expect(others?.split('\n').slice(1)).toEqual([
    '  vite-plugin-vuetify: use webpack-plugin-vuetify',
    '  vite-plugin-pwa: use a service worker of your own',
    '  vite-plugin-unheard-of: use its version for Rsbuild or webpack',
  ]);
});

test('a loader without its bundler gets no advice', () => {
  expect(adviseOnBuildTools('package.json', ['css-loader', 'webpack-plugin-vuetify'])).toEqual([]);
});

test('the guide shows the table of equivalents', () => {
  const guide = new URL('../../../../docs/guides/existing-project.md', import.meta.url);
  const [, section = ''] = readFileSync(guide, 'utf8').split("### Vite's plugins");
  const plain = section.replace(/`|\[|\]\(.*?\)/g, '').split('\n## ')[0] ?? '';
  const rows = [...plain.matchAll(/^\| (\S*vite\S*) \| (.*) \|$/gm)];
  const shown = rows.map(([, name, equivalent = '']) => [name, equivalent.toLowerCase()]);
  expect(shown).toEqual(Object.entries(EQUIVALENTS));
});
