// A module's id comes from the paths of its loaders too. Rsbuild's own, such as that for PostCSS, lie
// wherever calmjs is installed, so Rspack is shown them through links, as it is Python packages.
import path from 'node:path';
import type { RsbuildPlugin, RspackChain } from '@rsbuild/core';
import { linkTo } from '../../site/create-links.js';
import type { Site } from '../../site/site.js';

type Rule = RspackChain.Rule<unknown>;

function linkLoaders(site: Site, rule: Rule): void {
  for (const use of rule.uses.values()) {
    const loader = use.get('loader') ?? '';
    if (path.isAbsolute(loader))
      use.loader(linkTo(site.links, loader).replace(/(?<!\u200b)#/g, '\u200b#'));
  }
  for (const inner of [...rule.oneOfs.values(), ...rule.rules.values()]) linkLoaders(site, inner);
}

export const pluginLoaderPaths = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:loader-paths',
  setup(api) {
    api.modifyBundlerChain({
      order: 'post',
      handler(chain) {
        chain.resolveLoader.symlinks(false);
        for (const rule of chain.module.rules.values()) linkLoaders(site, rule);
      },
    });
  },
});
