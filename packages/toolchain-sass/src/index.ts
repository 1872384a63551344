import type { Plugin } from '@calmjs/core';
import { sassVersion } from './engine.js';
import { OPTIONS, type ScssOptions } from './options.js';

/** Adds the toolchain `scss` and its builders. */
export const scss: Plugin = {
  name: 'calmjs.sassy',
  setup(api) {
    api.addToolchain<ScssOptions>({
      name: 'scss',
      description: 'Compile SCSS into one stylesheet with Dart Sass',
      family: 'style',
      extension: '.css',
      claims: ['calmjs.sassy.libsass:LibsassToolchain', 'calmjs.sassy.toolchain:BaseScssToolchain'],
      options: OPTIONS,
      engine: () => ['sass', sassVersion()],
      start: async () => (await import('./linker.js')).createLinker(),
    });
    api.addBuilder({ claims: 'calmjs.sassy.artifact:complete_css', toolchain: 'scss' });
    api.addBuilder({
      claims: 'calmjs.sassy.artifact:complete_compressed_css',
      toolchain: 'scss',
      options: { style: 'compressed' },
    });
  },
};
