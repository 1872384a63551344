import type { RsbuildConfig, RsbuildPlugin, Rspack } from '@rsbuild/core';

/** Settings that calmjs.config.mjs cannot change, since the manifest and the tags depend on them. */
export const configPlugin = (name: string, settings: RsbuildConfig): RsbuildPlugin => ({
  name: `calmjs:${name}`,
  setup: (api) =>
    api.modifyRsbuildConfig({
      order: 'post',
      handler: (config, { mergeRsbuildConfig }) => mergeRsbuildConfig(config, settings),
    }),
});

export const rspackPlugin = (name: string, apply: Rspack.RspackPluginFunction): RsbuildPlugin =>
  configPlugin(name, { tools: { rspack: { plugins: [apply] } } });

/** Adds module rules after Rsbuild's own, so that their loaders run before those. */
export const rulesPlugin = (name: string, rules: () => Rspack.RuleSetRule[]): RsbuildPlugin => ({
  name: `calmjs:${name}`,
  setup(api) {
    api.modifyRspackConfig((config) => {
      config.module.rules?.push(...rules());
    });
  },
});
