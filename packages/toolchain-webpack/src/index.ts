import type { Plugin } from '@calmjs/core';
import { ownDependencyVersion as versionOf } from '@calmjs/core/internal/resolve';
import { findEngine } from './engine.js';
import { OPTIONS, type WebpackOptions } from './options.js';

/** Adds the toolchain `webpack` and its builders. */
export const webpack: Plugin = {
  name: 'calmjs.webpack',
  setup(api) {
    api.addToolchain<WebpackOptions>({
      name: 'webpack',
      description: 'Bundle JavaScript into one file with webpack',
      family: 'script',
      extension: '.js',
      claims: ['calmjs.webpack.toolchain:WebpackToolchain', 'calmjs.toolchain:ES5Toolchain'],
      options: OPTIONS,
      engine: ({ engine }, workingDir) => [engine, findEngine(engine, workingDir).version],
      helpers: () => ({ esbuild: versionOf('esbuild'), sass: versionOf('sass') }),
      start: async ({ watching }) => (await import('./linker.js')).createLinker(watching),
    });
    api.addBuilder({ claims: 'calmjs.webpack.artifact:complete_webpack', toolchain: 'webpack' });
    api.addBuilder({
      claims: 'calmjs.webpack.artifact:optimize_webpack',
      toolchain: 'webpack',
      options: { optimizeMinimize: true },
    });
  },
};
