// What a tsconfig.json says of how TypeScript is compiled.
import path from 'node:path';
import { installedVersion, npmPackageFolder } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import type { CompilerOptions } from '../../site/tsconfig.js';
import { stateFolder } from '../../state.js';

/** The default target is that of today's tsc. */
const definesClassFields = ({ target = 'esnext', useDefineForClassFields }: CompilerOptions) =>
  useDefineForClassFields ?? /^es(next|202[2-9])$/i.test(target);

/** Before version 6, tsc's default target assigned fields, which older decorators may count on. */
export function projectDefinesClassFields({ npmDir, settings }: Site): boolean {
  const options = settings.tsconfig?.options ?? {};
  if (!options.experimentalDecorators) return definesClassFields(options);
  const version = installedVersion(npmPackageFolder(npmDir, 'typescript')) ?? '';
  const isOlder = Number.parseInt(version, 10) < 6;
  return definesClassFields(isOlder ? { target: 'es5', ...options } : options);
}

export const hasDecoratorMetadata = (options: CompilerOptions): boolean =>
  !!(options.experimentalDecorators && options.emitDecoratorMetadata);

/** Some files, and SWC's settings in which they differ from the rest. */
interface Exception {
  readonly include: string;
  readonly exclude: (string | RegExp)[];
  readonly transform: Rspack.SwcLoaderTransformConfig;
}

/** A Python package's classes mean what its author's tsconfig.json says, in every site. */
const ofPackages = ({ settings, links }: Site): Exception[] =>
  [...settings.packageOptions].map(([folder, options]) => {
    const isLegacy = options.experimentalDecorators ?? false;
    return {
      include: links.place(folder),
      exclude: [],
      transform: {
        legacyDecorator: isLegacy,
        decoratorMetadata: hasDecoratorMetadata(options),
        decoratorVersion: isLegacy ? '2021-12' : '2023-11',
        useDefineForClassFields: definesClassFields(options),
        verbatimModuleSyntax: options.verbatimModuleSyntax ?? false,
      },
    };
  });

/**
 * With `verbatimModuleSyntax`, a module runs even if its importer uses it only as a type. The project's
 * holds for the project alone: a package that was written without it may import what is no module.
 */
function ofProject({ root, settings }: Site): Exception[] {
  if (!settings.tsconfig?.options.verbatimModuleSyntax) return [];
  const exclude = [stateFolder(root), /[\\/](node_modules|site-packages)[\\/]/];
  return [{ include: root, exclude, transform: { verbatimModuleSyntax: true } }];
}

function withTransform(options: unknown, { transform }: Exception): object {
  const { jsc, ...rest } = options as Rspack.SwcLoaderOptions;
  return { ...rest, jsc: { ...jsc, transform: { ...jsc?.transform, ...transform } } };
}

export const pluginTypeScript = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:typescript',
  setup(api) {
    api.modifyBundlerChain({
      order: 'post',
      handler(chain, { CHAIN_ID: { RULE, ONE_OF, USE } }) {
        const scripts = chain.module.rule(RULE.JS);
        for (const [index, exception] of [...ofPackages(site), ...ofProject(site)].entries()) {
          const rule = scripts.oneOf(`typescript-${index}`).before(ONE_OF.JS_MAIN);
          rule
            .test(/\.([cm]?ts|tsx)$/)
            .include.add(path.join(exception.include, path.sep))
            .end()
            .exclude.merge(exception.exclude);
          for (const [name, use] of Object.entries(scripts.oneOf(ONE_OF.JS_MAIN).uses.entries())) {
            const options = use.get('options') ?? {};
            rule
              .use(name)
              .loader(use.get('loader'))
              .options(name === USE.SWC ? withTransform(options, exception) : options);
          }
        }
      },
    });
  },
});
