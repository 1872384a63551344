import { narrowSearch } from '@calmjs/core/internal/registry';
import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { rspackPlugin } from '../plugin.js';

/** Limits what Rspack finds for `require.context` and for a computed `import()`, `require` or `new URL()`. */
export const pluginPatternReach = ({ graph, links, outDir }: Site): RsbuildPlugin =>
  rspackPlugin('pattern-reach', (compiler) => {
    compiler.hooks.contextModuleFactory.tap('calmjs', (factory) => {
      factory.hooks.afterResolve.tap('calmjs', (search) => {
        if (search === false || !search.regExp) return search;
        const folder = links.real(search.resource.replace(/\?.*/s, ''));
        search.regExp = narrowSearch(graph, folder, search.regExp, outDir);
        return search;
      });
    });
  });
