import { CalmjsError, type OptionSpec, type Plugin, type PrepareContext } from '@calmjs/core';
import { openContext } from '@calmjs/core/internal/plugin';
import type { Workspace } from './install/index.js';
import type { BundleOptions } from './plugins/bundle/options.js';
import { RSBUILD_VERSIONS } from './rsbuild-version.js';

const OPTIONS: Record<keyof BundleOptions, OptionSpec> = {
  entry: {
    type: 'string',
    description: 'The module that the file runs and exports: an import name, or a path from ./',
  },
  format: {
    type: 'string',
    choices: ['esm', 'iife', 'umd'],
    default: 'esm',
    description: 'The kind of script',
  },
  global: { type: 'string', description: "The global that holds a plain script's exports" },
  externals: { type: 'string', description: 'The imports that are left to the page, as JSON' },
  // With no default, the records of artifacts that do not name it stay as they are.
  assets: {
    type: 'string',
    choices: ['inline', 'files'],
    description: 'Where images, fonts and WebAssembly go (default: inline)',
  },
  minify: { type: 'boolean', default: true, description: 'Minify the artifact' },
  sourceMap: { type: 'boolean', default: false, description: 'Also write source maps' },
};

/** Adds the builder of self-contained artifacts that understand the imports that a site does. */
export const site: Plugin = {
  name: 'calmjs.site',
  setup(api) {
    let prepared: { context: PrepareContext; workspace: Workspace } | undefined;
    api.addToolchain<BundleOptions>({
      name: 'bundle',
      description: 'Bundle one entry into one script and one stylesheet',
      family: 'script',
      extension: '.js',
      collectsLike: 'webpack',
      options: OPTIONS,
      engine: () => ['rsbuild', RSBUILD_VERSIONS['@rsbuild/core']],
      async prepare(context) {
        const { graph, workingDir: root, log, mayInstall } = context;
        const { installFor } = await import('./commands/open-site.js');
        const opened = await openContext({ ...graph, projectRoot: root }, { workingDir: root });
        // The package.json in the working directory has the tools of its configuration files.
        const workspace = await installFor(
          { ...opened, log },
          {
            readOnly: !mayInstall,
            keepsProject: true,
            scratch: process.env.CALMJS_SCRATCH,
            noInstall: process.env.CALMJS_NPM_INSTALL === '0',
          },
        );
        prepared = { context, workspace };
        return { workingDir: workspace.npmDir };
      },
      start: () => ({
        stage() {},
        async link(build) {
          if (!prepared)
            throw new CalmjsError('the toolchain bundle builds only declared artifacts');
          const { linkBundle } = await import('./commands/bundle.js');
          return linkBundle(build, prepared.context.graph, prepared.workspace);
        },
      }),
    });
    api.addBuilder({ claims: 'calmjs.site.artifact:bundle', toolchain: 'bundle' });
  },
};
