import type { RsbuildPlugin } from '@rsbuild/core';
import { rspackPlugin } from '../plugin.js';

/** A search offers each script under two names: with its extension, and without. */
const NO_TEST = /^(?![^?]*\.(?:test|spec)(?:\.[cm]?[jt]sx?)?(?:\?|$))/;

/** Leaves test files out of the folders that `require.context` or a computed `import()` searches. */
export const pluginWithoutTests = (): RsbuildPlugin =>
  rspackPlugin('without-tests', (compiler) => {
    compiler.hooks.contextModuleFactory.tap('calmjs', (factory) => {
      factory.hooks.afterResolve.tap('calmjs', (data) => {
        if (data !== false && data.regExp) {
          const { source, flags } = data.regExp;
          data.regExp = new RegExp(`${NO_TEST.source}.*?(?:${source})`, flags);
        }
        return data;
      });
    });
  });
