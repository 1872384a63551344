import path from 'node:path';
import type { Compiler } from 'webpack';
import { loadNames, type Names } from './names.js';
import type { CalmjsOptions } from './options.js';

/** sass-loader asks webpack for each spelling of a name, partials included. */
function styleAliases({ styles, styleExtras }: Names): Record<string, string> {
  return Object.fromEntries([
    ...styles.flatMap(({ name, file }) =>
      [name, `${name}.scss`].map((alias) => [`${alias}$`, file]),
    ),
    ...styleExtras.map(({ name, path: place, isFolder }) =>
      isFolder ? [name, [place, name]] : [`${name}$`, place],
    ),
  ]);
}

/** Lets a webpack or Rspack project import the modules and stylesheets of Python packages by name. */
export default class CalmjsPlugin {
  constructor(private readonly options: CalmjsOptions) {}

  apply(compiler: Compiler): void {
    let names: Names | undefined;
    const load = async (): Promise<void> => {
      const logger = compiler.getInfrastructureLogger('calmjs');
      names = await loadNames(this.options, compiler.context, (message) => logger.warn(message));
      const { resolve } = compiler.options;
      const sass = { ...resolve.byDependency?.sass, alias: styleAliases(names) };
      resolve.byDependency = { ...resolve.byDependency, sass };
      // site-packages has no node_modules above it.
      resolve.modules = [
        ...new Set([
          ...(resolve.modules ?? ['node_modules']),
          path.join(names.workingDir, 'node_modules'),
        ]),
      ];
    };
    compiler.hooks.beforeRun.tapPromise('calmjs', load);
    compiler.hooks.watchRun.tapPromise('calmjs', load);

    const resources = new Set<string>();
    compiler.hooks.normalModuleFactory.tap('calmjs', (factory) => {
      factory.hooks.beforeResolve.tap('calmjs', (data) => {
        const found = /^-?!/.test(data.request)
          ? undefined
          : names?.script(data.request, data.contextInfo.issuer || undefined);
        if (!found) return;
        if (found.value === undefined) {
          const loaders = found.loaders.map((name) =>
            /^\w+$/.test(name) ? `${name}-loader` : name,
          );
          data.request = [...loaders, found.file].join('!');
        } else {
          resources.add(found.file);
          data.request = `data:text/javascript;base64,${Buffer.from(`module.exports = ${found.value};`).toString('base64')}`;
        }
      });
    });
    compiler.hooks.afterCompile.tap('calmjs', ({ fileDependencies }) =>
      fileDependencies.addAll(resources),
    );
  }
}
