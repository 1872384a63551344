import path from 'node:path';
import { CalmjsError, type Logger, openEnvironment, resolveGraph } from '@calmjs/core';
import { takeInventory } from '@calmjs/core/internal/build';
import { openContext } from '@calmjs/core/internal/plugin';
import {
  createResolver,
  foldersFor,
  isInStaticTree,
  isPythonName,
  isRelative,
  resourceModule,
  splitLoaders,
} from '@calmjs/core/internal/resolve';
import type { CalmjsOptions } from './options.js';

export interface Resolved {
  readonly file: string;
  /** Set for `text!` and `json!`: a JavaScript expression for the file's content. */
  readonly value?: string;
  /** Other loaders that the request spelt out. */
  readonly loaders: readonly string[];
}

/** The names that Python packages offer, for a bundler that the user runs. */
export interface Names {
  /** Undefined leaves the request to the bundler. */
  script(request: string, importer: string | undefined): Resolved | undefined;
  stylesheet(request: string, importer?: string): string | undefined;
  /** The file of a `url()` or a CSS `@import` that only calmjs can find, with its query and fragment. */
  url(request: string, writtenIn: string | undefined): string | undefined;
  /** Whether the file is a Python package's, whose npm imports are in the project's node_modules. */
  isOurs(file: string): boolean;
  readonly folders: readonly string[];
  readonly workingDir: string;
}

export async function loadNames(
  options: CalmjsOptions,
  root: string,
  warn: (message: string) => void,
): Promise<Names> {
  const log: Logger = { warn, info() {}, verbose: false };
  const environment = await openEnvironment({ python: options.python, cwd: root });
  const graph = await resolveGraph(environment, options.packages, { log });
  const context = await openContext(graph, {
    workingDir: path.resolve(root, options.workingDir ?? '.'),
    log,
  });
  const scripts = await takeInventory(context, 'script');
  const styles = await takeInventory(context, 'style');
  const [resolver, resolveStyle] = [
    createResolver(scripts),
    createResolver(styles).resolveStylesheet,
  ];
  const extras = scripts.vendored.map(({ name }) => name);
  const offered = new Set(scripts.sources.map(({ name }) => name));
  const isOurs = (file: string): boolean => resolver.ownerOf(file) !== undefined;

  function script(request: string, importer: string | undefined): Resolved | undefined {
    const { loaders, resource } = splitLoaders(request);
    const from = importer ?? path.join(context.workingDir, 'index.js');
    const style = resource.endsWith('.scss') ? resolveStyle(resource) : undefined;
    if (style?.source) return { file: style.file, loaders };
    const isWanted = isRelative(resource)
      ? isOurs(from)
      : isPythonName(scripts, resource) ||
        offered.has(resource) ||
        foldersFor(scripts, resource).length > 0 ||
        offered.has(resource.replace(/\.\w+$/, '')) ||
        extras.some((name) => `${resource}/`.startsWith(`${name}/`));
    const found = isWanted ? resolver.resolve(resource, from, 'import') : undefined;
    if (found?.kind === 'missing' && found.isRefused) {
      throw new CalmjsError(`${from}: cannot resolve '${request}'. ${found.hint}`);
    }
    if (found?.kind !== 'file') return undefined;
    const [loader] = loaders;
    if (loaders.length !== 1 || (loader !== 'text' && loader !== 'json')) {
      return { file: found.file, loaders };
    }
    return {
      file: found.file,
      loaders: [],
      value: resourceModule({ ...scripts, log }, loader, found.file, found.source),
    };
  }

  function url(request: string, writtenIn = path.join(context.workingDir, 'index.css')) {
    const end = request.search(/[?#]|$/);
    // css-loader makes every URL relative.
    const name = request.slice(0, end).replace(/^(\.\/|~)(?=@)/, '');
    if (!isPythonName(scripts, name) && !isInStaticTree(scripts, writtenIn)) return undefined;
    const file = resolver.resolveUrl(name, writtenIn);
    return file && file + request.slice(end);
  }

  return {
    script,
    url,
    stylesheet: (request, importer) => resolveStyle(request, importer)?.file,
    isOurs,
    folders: [...scripts.exportedFolders, ...styles.exportedFolders],
    workingDir: context.workingDir,
  };
}
