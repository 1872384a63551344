// Rsbuild has one `root`, for the relative paths of calmjs.config.mjs and as the place to look for
// PostCSS's configuration. A project may keep that configuration in a folder further down.
import type { RsbuildConfig, RsbuildPlugin } from '@rsbuild/core';
import { loadRsbuild } from '../../install/index.js';
import type { Site } from '../../site/site.js';

/** Rsbuild does not export its loader, so an instance whose root is that folder runs it. */
async function loadPostcssOptions(root: string, folder: string): Promise<object> {
  const { engine } = await loadRsbuild(root);
  let loaded = {};
  const config: RsbuildConfig = {
    logLevel: 'silent',
    source: { entry: { unused: './unused.js' } },
    tools: {
      htmlPlugin: false,
      postcss({ postcssOptions = {} }) {
        loaded = postcssOptions;
      },
    },
  };
  const rsbuild = await engine.createRsbuild({ cwd: folder, config });
  await rsbuild.initConfigs();
  return loaded;
}

/** Replaces what Rsbuild has found from its root, which may even lie above the project. */
export const pluginPostcssConfig = ({ root, settings }: Site): RsbuildPlugin => ({
  name: 'calmjs:postcss-config',
  setup(api) {
    const { postcssFolder } = settings;
    if (postcssFolder === api.context.rootPath) return;
    api.modifyRsbuildConfig(async (config, { mergeRsbuildConfig }) => {
      const loaded = postcssFolder
        ? await loadPostcssOptions(root, postcssFolder)
        : { plugins: [] };
      const tools: RsbuildConfig['tools'] = {
        postcss({ postcssOptions = {} }) {
          Object.assign(postcssOptions, loaded);
        },
      };
      // It goes first, so that calmjs.config.mjs can add to it.
      return mergeRsbuildConfig({ tools }, config);
    });
  },
});
