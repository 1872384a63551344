// What tsconfig.json says of how TypeScript is compiled.
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../site/site.js';
import type { Tsconfig } from '../site/tsconfig.js';
import { stateFolder } from '../state.js';

/** Undefined where tsconfig.json says nothing, since Rsbuild's choice depends on the decorators. */
export function definesClassFields({ target, useDefineForClassFields }: Tsconfig['options']) {
  return useDefineForClassFields ?? (target ? /^es(next|202[2-9])$/i.test(target) : undefined);
}

function verbatim(options: unknown): object {
  const { jsc, ...rest } = options as Rspack.SwcLoaderOptions;
  return { ...rest, jsc: { ...jsc, transform: { ...jsc?.transform, verbatimModuleSyntax: true } } };
}

/**
 * With `verbatimModuleSyntax`, a module runs even if its importer uses it only as a type. That holds
 * for the project alone: a package that was written without it may import what is no module.
 */
export const pluginVerbatimImports = ({ root, settings }: Site): RsbuildPlugin => ({
  name: 'calmjs:verbatim-imports',
  setup(api) {
    if (!settings.tsconfig?.options.verbatimModuleSyntax) return;
    const exclude = [stateFolder(root), /[\\/](node_modules|site-packages)[\\/]/];
    api.modifyBundlerChain({
      order: 'post',
      handler(chain, { CHAIN_ID: { RULE, ONE_OF, USE } }) {
        const scripts = chain.module.rule(RULE.JS);
        const own = scripts.oneOf('own-typescript').before(ONE_OF.JS_MAIN);
        own
          .test(/\.([cm]?ts|tsx)$/)
          .include.add(root)
          .end()
          .exclude.merge(exclude);
        for (const [name, use] of Object.entries(scripts.oneOf(ONE_OF.JS_MAIN).uses.entries())) {
          const options = use.get('options') ?? {};
          own
            .use(name)
            .loader(use.get('loader'))
            .options(name === USE.SWC ? verbatim(options) : options);
        }
      },
    });
  },
});
