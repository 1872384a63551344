import path from 'node:path';
import { isFile } from '@calmjs/core/internal/files';
import type { Compiler, LoaderContext } from 'webpack';
import { loadNames, type Names } from './names.js';
import type { CalmjsOptions } from './options.js';

type Loader = Pick<LoaderContext<unknown>, 'getResolve'>;
type Resolve = ReturnType<Loader['getResolve']>;

/** sass-loader and css-loader resolve through their loader context, where no resolve hook of a plugin is asked. */
function offerStylesheets(loader: Loader, names: Names): void {
  const { getResolve } = loader;
  loader.getResolve = (options) => {
    const resolve = getResolve.call(loader, options);
    const kind = options?.dependencyType ?? '';
    if (!['sass', 'css', 'url'].includes(kind)) return resolve;
    const withNames = (
      folder: string,
      request: string,
      callback: (error: Error | null, file?: string | false) => void,
    ) => {
      const importer = path.join(folder, '_');
      const file =
        kind === 'sass' ? names.stylesheet(request, importer) : names.url(request, importer);
      if (!file) return resolve(folder, request, callback);
      return callback ? callback(null, file) : Promise.resolve(file);
    };
    return withNames as Resolve;
  };
}

/** Whether the file is a Python package's, with no package.json of that package above it. */
function lacksOwnManifest(file: string, names: Names): boolean {
  if (!names.isOurs(file)) return false;
  for (
    let folder = path.dirname(file);
    folder !== path.dirname(folder);
    folder = path.dirname(folder)
  ) {
    const manifest = path.join(folder, 'package.json');
    if (isFile(manifest)) return !names.isOurs(manifest);
  }
  return true;
}

/** Lets a webpack or Rspack project import the modules and stylesheets of Python packages by name. */
export default class CalmjsPlugin {
  constructor(private readonly options: CalmjsOptions) {}

  apply(compiler: Compiler): void {
    let names: Names | undefined;
    const load = async (): Promise<void> => {
      const logger = compiler.getInfrastructureLogger('calmjs');
      names = await loadNames(this.options, compiler.context, (message) => logger.warn(message));
    };
    compiler.hooks.beforeRun.tapPromise('calmjs', load);
    compiler.hooks.watchRun.tapPromise('calmjs', load);

    // With .venv inside the project, the "type" of its package.json would decide their format.
    compiler.options.module.rules.unshift({
      test: /\.js$/,
      include: (file) => !!names && lacksOwnManifest(file, names),
      type: 'javascript/auto',
      resolve: { byDependency: { esm: { fullySpecified: false } } },
    });

    // site-packages has no node_modules above it.
    const { resolve } = compiler.options;
    const modules = path.resolve(compiler.context, this.options.workingDir ?? '.', 'node_modules');
    resolve.modules = [...(resolve.modules ?? ['node_modules']), modules];
    compiler.hooks.compilation.tap('calmjs', (compilation) => {
      const hooks = compiler.webpack.NormalModule.getCompilationHooks(compilation);
      hooks.loader.tap('calmjs', (loader) => names && offerStylesheets(loader, names));
    });

    const resources = new Set<string>();
    compiler.hooks.normalModuleFactory.tap('calmjs', (factory) => {
      factory.hooks.beforeResolve.tap('calmjs', (data) => {
        const importer = data.contextInfo.issuer || undefined;
        if (/^-?!/.test(data.request)) return;
        const end = data.request.includes('!')
          ? data.request.length
          : data.request.search(/(?!^)[?#]|$/);
        const found = names?.script(data.request.slice(0, end), importer);
        if (!found) {
          data.request = names?.url(data.request, importer) ?? data.request;
          return;
        }
        if (found.value === undefined) {
          const loaders = found.loaders.map((name) =>
            /^\w+$/.test(name) ? `${name}-loader` : name,
          );
          data.request = [...loaders, found.file].join('!') + data.request.slice(end);
        } else {
          resources.add(found.file);
          data.request = `data:application/node;base64,${Buffer.from(`module.exports = ${found.value};`).toString('base64')}`;
        }
      });
    });
    compiler.hooks.afterCompile.tap('calmjs', ({ fileDependencies }) =>
      fileDependencies.addAll(resources),
    );
  }
}
