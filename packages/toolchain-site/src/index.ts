import { CalmjsError, type OptionSpec, type Plugin, type PrepareContext } from '@calmjs/core';
import type { BundleOptions } from './bundle/link-bundle.js';
import { RSBUILD_VERSIONS } from './install/rsbuild-version.js';
import type { Workspace } from './install/workspace.js';

const OPTIONS: Record<keyof BundleOptions, OptionSpec> = {
  entry: {
    type: 'string',
    description: 'The module that the file runs and exports, as an import names it',
  },
  format: {
    type: 'string',
    choices: ['esm', 'umd'],
    default: 'esm',
    description: 'The kind of module',
  },
  minify: { type: 'boolean', default: true, description: 'Minify the script' },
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
        const { openWorkspace } = await import('./install/workspace.js');
        // The package.json in the working directory has the tools of its configuration files.
        const workspace = await openWorkspace({ ...graph, projectRoot: root }, root, log, {
          readOnly: !mayInstall,
          readOnlyLock: true,
          isStaged: process.env.CALMJS_STAGED === '1',
          noInstall: process.env.CALMJS_NPM_INSTALL === '0',
        });
        prepared = { context, workspace };
        return { workingDir: workspace.npmDir };
      },
      start: () => ({
        stage() {},
        async link(build) {
          if (!prepared)
            throw new CalmjsError('the toolchain bundle builds only declared artifacts');
          const { linkBundle } = await import('./bundle/link-bundle.js');
          return linkBundle(build, prepared.context.graph, prepared.workspace);
        },
      }),
    });
    api.addBuilder({ claims: 'calmjs.site.artifact:bundle', toolchain: 'bundle' });
  },
};
