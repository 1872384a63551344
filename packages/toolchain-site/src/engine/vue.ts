import { isFile } from '@calmjs/core/internal/files';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { requireInstalled } from './installed.js';
import type { Job } from './job.js';

/** The loader refuses `<style module>` on the engine's own CSS, so such a block goes round it. */
export function withModuleStyles(request: string): string | undefined {
  const block = /^(.*\.vue)\.(\w+)\?vue&type=style[^!]*&module=[^!]*!=!(.*)$/s.exec(request);
  return block
    ? `${block[1]}.module.${block[2]}!=!${block[3]?.replace(/&module=[^&]*/, '')}`
    : undefined;
}

/** The loader names a component's block as a file with one more extension: that of its language. */
export const writtenIn = (name: string): string =>
  [name, name.replace(/\.\w+$/, ''), name.replace(/\.module\.\w+$/, '')].find(isFile) ?? name;

export function vuePlugin(job: Job): RsbuildPlugin {
  const hasComponents = job.files.some((file) => file.endsWith('.vue'));
  return {
    name: 'calmjs:vue',
    setup(api) {
      api.modifyBundlerChain((chain, { rspack }) => {
        type Loader = { VueLoaderPlugin: new () => Rspack.RspackPluginInstance };
        const { exports, file } = requireInstalled<Loader>(job.plan, 'rspack-vue-loader');
        chain.module
          .rule('vue')
          .test(/\.vue$/)
          .use('vue')
          .loader(file)
          .options({ experimentalInlineMatchResource: true });
        chain.plugin('vue').use(exports.VueLoaderPlugin);
        const flags = {
          __VUE_OPTIONS_API__: true,
          __VUE_PROD_DEVTOOLS__: false,
          __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false,
        };
        chain.plugin('vue-flags').use(rspack.DefinePlugin, [flags]);
        // Without components the templates are in the page, and Vue's default build would render nothing.
        if (!hasComponents) chain.resolve.alias.set('vue$', 'vue/dist/vue.esm-bundler.js');
      });
    },
  };
}
