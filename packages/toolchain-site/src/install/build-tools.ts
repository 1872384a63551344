// Advice on the build tools that a project's package.json still lists from an earlier set-up.
import type { Logger } from '@calmjs/core';
import type { NpmDependencies } from './dependencies.js';
import { userLines } from './managed-lines.js';

/** The tools whose work calmjs does, and the packages that serve only those tools. */
const REPLACED = [
  /^(vite|vite-tsconfig-paths|laravel-vite-plugin)$/,
  /^@vitejs\/plugin-(react|react-swc|react-oxc|vue)$/,
  /^vite-plugin-(solid|wasm|top-level-await|commonjs|dynamic-import)$/,
  /^(@tailwindcss\/vite|@preact\/preset-vite|@sveltejs\/vite-plugin-svelte|@solidjs\/vite-plugin)$/,
  /^webpack(-cli|-dev-server|-merge|-bundle-tracker|-bundle-analyzer|-manifest-plugin)?$/,
  /^(terser|css-minimizer|clean)-webpack-plugin$/,
  /^(mini-css-extract-plugin|node-sass-tilde-importer)$/,
  /^(babel|css|style|sass|less|postcss|file|url|raw|ts|vue|svelte|swc|esbuild)-loader$/,
  /^@babel\/(core|cli|preset-(env|react|typescript)|plugin-transform-runtime)$/,
  /^babel-(core|cli|preset-(env|react))$/,
];

/** Vite's plugins whose work calmjs does not do. The guide "Move an existing project" shows this table. */
export const EQUIVALENTS: Readonly<Record<string, string>> = {
  '@vitejs/plugin-legacy': 'a browserslist',
  '@vitejs/plugin-vue-jsx': '@rsbuild/plugin-vue-jsx with @rsbuild/plugin-babel',
  '@sentry/vite-plugin': 'calmjs build --private-source-maps',
  'vite-plugin-checker': 'calmjs check --types',
  'vite-plugin-node-polyfills': '@rsbuild/plugin-node-polyfill',
  'vite-plugin-pwa': 'a service worker of your own',
  'vite-plugin-static-copy': 'the folder public/',
  'vite-plugin-svgr': '@rsbuild/plugin-svgr',
  'vite-plugin-vuetify': 'webpack-plugin-vuetify',
};

const BUNDLER = /^(webpack|vite|@babel\/core|babel-core)$/;
/** These run on Vite or Babel themselves. */
const RUNS_ON_BUNDLER = /^(vitest|jest|storybook|@storybook\/.+|vitepress)$/;
const VITE_PLUGIN = /(^|[/-])vite-plugin(-|$)|^@vitejs\/plugin-|^vite-.+-loader$/;

const isReplaced = (name: string): boolean => REPLACED.some((pattern) => pattern.test(name));

function adviseRemoval(file: string, names: readonly string[]): string[] {
  // A loader without its bundler is there for `calmjs webpack` or for calmjs.config.mjs.
  if (!names.some((name) => BUNDLER.test(name))) return [];
  const isTested = names.some((name) => RUNS_ON_BUNDLER.test(name));
  const unless = isTested ? 'your tests need them' : 'you still run them';
  const command = `calmjs remove ${names.filter(isReplaced).join(' ')}`;
  return [
    `${file} lists build tools that are installed for nothing, as calmjs does their work. Unless ${unless}: ${command}`,
  ];
}

function adviseEquivalents(file: string, names: readonly string[]): string[] {
  const lines = names
    .filter((name) => VITE_PLUGIN.test(name) && !isReplaced(name))
    .map((name) => `  ${name}: use ${EQUIVALENTS[name] ?? 'its version for Rsbuild or webpack'}`);
  if (lines.length === 0) return [];
  const heading = `${file} lists plugins of Vite, whose work is not done. See "Vite's plugins" in docs/guides/existing-project.md.`;
  return [[heading, ...lines].join('\n')];
}

/** The warnings for a package.json that lists these npm packages. */
export function adviseOnBuildTools(file: string, names: readonly string[]): string[] {
  return [...adviseRemoval(file, names), ...adviseEquivalents(file, names)];
}

/** Names the tools of an earlier set-up that the project's package.json still lists. */
export function reportUnusedTools({ manifests }: NpmDependencies, log: Logger): void {
  for (const { file, content } of manifests.filter(({ isOwn }) => isOwn)) {
    const names = [...userLines(content).keys()];
    for (const advice of adviseOnBuildTools(file, names)) log.warn(advice);
  }
}
