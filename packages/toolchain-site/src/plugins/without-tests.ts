import type { RsbuildPlugin } from '@rsbuild/core';
import { TEST_FILE } from '../site/test-files.js';
import { rspackPlugin } from './plugin.js';

/** Leaves test files out of the folders that a glob or a computed `import()` searches. */
export const pluginWithoutTests = (): RsbuildPlugin =>
  rspackPlugin('without-tests', (compiler) => {
    compiler.hooks.normalModuleFactory.tap('calmjs', (factory) => {
      // What such a search finds has no issuer. Nor has an entry, which starts from the root.
      factory.hooks.beforeResolve.tap('calmjs', ({ request, context, contextInfo }) =>
        !contextInfo.issuer &&
        context !== compiler.context &&
        TEST_FILE.test(request.replace(/\?.*/s, ''))
          ? false
          : undefined,
      );
    });
  });
