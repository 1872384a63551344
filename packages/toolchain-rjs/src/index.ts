import type { Plugin } from '@calmjs/core';
import { ownDependencyVersion as versionOf } from '@calmjs/core/internal/resolve';
import { OPTIONS, type RjsOptions } from './options.js';

/** Adds the toolchain `rjs` and its builder. */
export const rjs: Plugin = {
  name: 'calmjs.rjs',
  setup(api) {
    api.addToolchain<RjsOptions>({
      name: 'rjs',
      description: 'Bundle JavaScript into one AMD file with r.js',
      family: 'script',
      extension: '.js',
      claims: ['calmjs.rjs.toolchain:RJSToolchain'],
      options: OPTIONS,
      engine: () => ['r.js', versionOf('requirejs')],
      helpers: () => ({ esbuild: versionOf('esbuild'), sass: versionOf('sass') }),
      start: async () => (await import('./linker.js')).createLinker(),
    });
    api.addBuilder({ claims: 'calmjs.rjs.artifact:complete_rjs', toolchain: 'rjs' });
  },
};
