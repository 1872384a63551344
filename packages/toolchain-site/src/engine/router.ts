import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Source } from '@calmjs/core';
import { refuseCharacters } from '@calmjs/core/internal/build';
import { isInside, nearestAmong } from '@calmjs/core/internal/files';
import { filesUnder, isStylesheet } from '@calmjs/core/internal/registry';
import { isRelative, splitLoaders } from '@calmjs/core/internal/resolve';
import { builtInLoader, findLoader } from '@calmjs/toolchain-webpack/loaders';
import type { Rspack } from '@rsbuild/core';
import { digest } from '../state.js';
import { Importers } from './importers.js';
import type { Job } from './job.js';
import { withModuleStyles } from './vue.js';

const ELSEWHERE = /^(data|blob|https?):|^\/\//;
/** What a loader wrote, or a person who means webpack's own syntax. */
const ENGINE_SYNTAX = /^-?!|!=!|^[./][^!]*!/;
const STYLE_LOADERS = /^(style|css|sass|scss|postcss|require-css\/css)(-loader)?(\?|$)/;

/** Stands for `node:`, which the engine would report without its importer. */
export const NODE_PREFIX = 'calmjs-node/';

const generated = (code: string): string => `data:text/javascript,${encodeURIComponent(code)}`;
/** The engine reads these characters in a request as its own syntax, and only one can be escaped. */
export function escapePath(request: string): string {
  refuseCharacters(request, path.isAbsolute(request) ? '?' : '!?', 'the build engine');
  return request.replaceAll('#', '\0#');
}

/**
 * Folders in which a relative import means what it would to any bundler. The engine resolves those
 * itself, by the same rules and many times faster.
 */
function plainFolders({ plan, build, layout, files }: Job): Set<string> {
  const special = [
    ...[...plan.overrides].flat(),
    ...build.sources
      .filter((item) => item.content !== undefined || item.loaders)
      .map(({ file }) => file),
  ];
  const folders = plan.graph.frontends.map((item) => item.path);
  const exported = new Set([...folders, ...plan.scripts.exportedFolders]);
  const hasLinks =
    files.some((file) => !nearestAmong(exported, file)) ||
    folders.some((folder) =>
      filesUnder(folder).some(({ name, file }) => file !== path.join(folder, name)),
    );
  const plain = folders.filter(
    (folder) => !hasLinks && !special.some((file) => isInside(folder, file)),
  );
  return new Set(plain.map((folder) => layout.place(folder)));
}

/** Answers the engine's requests. */
export class Router {
  readonly warnings = new Set<string>();
  /** By request, for what the engine will fail to resolve. */
  readonly failures = new Map<string, unknown>();
  readonly loaderManifests = new Set<string>();
  readonly #plain: ReadonlySet<string>;
  #importers = new Importers();
  #aliases: [string, unknown][] = [];

  constructor(private readonly job: Job) {
    this.#plain = plainFolders(job);
  }

  apply(compiler: Rspack.Compiler): void {
    // The folder that an import() template searches.
    compiler.hooks.contextModuleFactory.tap('calmjs', (factory) => {
      factory.hooks.beforeResolve.tap('calmjs', (data) => {
        const { layout, names } = this.job;
        const folder = data && names.folder(data.request, layout.real(data.context));
        if (data && folder) data.request = escapePath(layout.requestFor(folder, data.context));
        return data;
      });
    });
    compiler.hooks.normalModuleFactory.tap('calmjs', (factory) => {
      this.#aliases = Object.entries(compiler.options.resolve.alias || {});
      // After externals have had their say.
      factory.hooks.resolve.tap('calmjs', (data) => {
        const { request, context, contextInfo } = data;
        try {
          data.request = this.#route(request, context, contextInfo.issuer) ?? request;
        } catch (error) {
          data.request = `calmjs-failure-${digest([request, context])}`;
          this.failures.set(data.request, error);
        }
      });
    });
  }

  #isPlain(request: string, context: string): boolean {
    if (!isRelative(request) || /[!?]|\.wasm$/.test(request)) return false;
    if (context.includes(`${path.sep}node_modules${path.sep}`)) return true;
    const folder = nearestAmong(this.#plain, context);
    return folder !== undefined && isInside(folder, path.join(context, request));
  }

  /** The aliases of calmjs.config.mjs. Those that are no plain text are left to the engine. */
  #aliased(request: string): string | undefined {
    for (const [key, target] of this.#aliases) {
      const name = key.replace(/\$$/, '');
      if (request !== name && (key !== name || !request.startsWith(`${name}/`))) continue;
      return typeof target === 'string' ? target + request.slice(name.length) : undefined;
    }
    return request;
  }

  /** The request that the engine should follow instead; undefined leaves it as it is. */
  #route(written: string, context: string, issuer: string): string | undefined {
    if (this.#isPlain(written, context) || ELSEWHERE.test(written)) return undefined;
    if (ENGINE_SYNTAX.test(written)) return withModuleStyles(written);
    const { layout, names } = this.job;
    const { loaders, resource } = splitLoaders(written);
    const [, plain = '', suffix = ''] = /^(#?(?:[\0\u200b].|[^?#])*)(.*)$/s.exec(resource) ?? [];
    const request = this.#aliased(plain.replace(/[\0\u200b]/g, ''));
    if (!request) return undefined;
    if (path.isAbsolute(request)) return escapePath(layout.place(layout.real(request))) + suffix;

    // An element of a folder that an import() template covers has no issuer.
    const importer = layout.real(
      issuer && path.dirname(issuer) === context ? issuer : path.join(context, '_'),
    );
    const isApplied = loaders.length > 0 && loaders.every((loader) => STYLE_LOADERS.test(loader));
    const name = isApplied && !isStylesheet(request) ? `${request}.css` : request;
    const as = (style: 'import' | 'require') => names.script(name, importer, style);
    const matters = (): boolean => !isDeepStrictEqual(as('import'), as('require'));
    const style = this.#importers.styleOf(written, importer, matters);
    const first = as(style);
    // The engine can require a package that offers only an ES module.
    const found = first.kind === 'missing' && style === 'require' ? as('import') : first;
    // The engine gets its turn, for tsconfig.json's paths, and knows which imports are optional.
    if (found.kind === 'missing') return name.replace(/^node:/, NODE_PREFIX) + suffix;
    if (found.kind === 'empty') return generated('');
    if (found.kind === 'external')
      return generated(`module.exports = globalThis[${JSON.stringify(found.name)}];`);
    if (found.undeclared) {
      this.warnings.add(
        `${importer} imports the npm package ${found.undeclared}, which no package.json declares`,
      );
    }
    const target = escapePath(layout.requestFor(found.file, context));
    if (suffix) return target + suffix;
    if (found.file.endsWith('.wasm') && this.#importers.wantsUrl(written, importer))
      return `${target}?url`;
    return this.#throughLoaders(target, isApplied ? [] : loaders, found.file, found.source);
  }

  #throughLoaders(target: string, given: readonly string[], file: string, source?: Source): string {
    const rule = source?.loaders?.every((loader) => STYLE_LOADERS.test(loader))
      ? []
      : source?.loaders;
    const chain = given.length > 0 ? given : (rule ?? []);
    // The digest makes other content another module, which no cache can have.
    const named =
      source?.content === undefined ? '' : `&source=${digest([source.name, source.content])}`;
    const [only] = chain;
    if (only === undefined) return named ? `${target}?calmjs=module${named}` : target;
    const kind = chain.length === 1 && builtInLoader(only);
    if (kind) return `${target}?calmjs=${kind}${named}`;
    const loaders = chain.map((loader) => findLoader(loader, file, this.job.build));
    for (const { manifest } of loaders) this.loaderManifests.add(manifest);
    return `!!${loaders.map(({ request }) => request).join('!')}!${target}`;
  }

  /** Before each compilation of a `calmjs dev`. */
  forget(): void {
    this.#importers = new Importers();
    this.warnings.clear();
  }
}
