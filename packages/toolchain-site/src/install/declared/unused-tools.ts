import type { Logger } from '@calmjs/core';
import type { NpmDependencies } from './dependencies.js';
import { entriesIn } from './manifests.js';

/** The bundlers and compilers whose work calmjs does, and the packages that serve only them. */
const BUILD_TOOLS = new RegExp(
  `^(${[
    'webpack(-.+)?',
    '.+-webpack-plugin',
    'mini-css-extract-plugin',
    '(babel|css|style|sass|less|postcss|file|url|raw|ts|vue|svelte|swc|esbuild)-loader',
    '@babel/(core|cli|register|(preset|plugin)-.+)',
    'babel-(core|cli|(preset|plugin)-.+)',
    'vite(-plugin-.+)?',
    '@vitejs/.+',
    '@(tailwindcss|preact)/(preset-)?vite',
    '@sveltejs/vite-plugin-svelte',
    '@solidjs/vite-plugin',
    'node-sass-tilde-importer',
  ].join('|')})$`,
);
/** These run on Vite or Babel themselves. */
const THEIR_USERS = /^(vitest|jest|storybook|@storybook\/.+|vitepress)$/;

/** Names the tools of an earlier set-up that the project's package.json still lists. */
export function reportUnusedTools({ manifests }: NpmDependencies, log: Logger): void {
  for (const { file, content } of manifests.filter(({ isOwn }) => isOwn)) {
    const names = entriesIn(content, ['dependencies', 'devDependencies']).map(([name]) => name);
    const tools = names.filter((name) => BUILD_TOOLS.test(name));
    // A loader without its bundler is there for calmjs webpack or calmjs.config.mjs.
    const hasOwnSetUp = tools.some((name) => /^(webpack|vite|@babel\/core|babel-core)$/.test(name));
    if (!hasOwnSetUp) continue;
    const unless = names.some((name) => THEIR_USERS.test(name))
      ? 'your tests need them'
      : 'you still run them';
    log.warn(
      `${file} lists build tools that are installed for nothing, as calmjs does their work. Unless ${unless}: calmjs remove ${tools.join(' ')}`,
    );
  }
}
