import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { CalmjsError, type Source } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { refuseCharacters } from '@calmjs/core/internal/build';
import { isInside, nearestAmong } from '@calmjs/core/internal/files';
import { filesUnder, isStylesheet } from '@calmjs/core/internal/registry';
import { isRelative, splitLoaders } from '@calmjs/core/internal/resolve';
import { builtInLoader, findLoader } from '@calmjs/toolchain-webpack/loaders';
import type { RsbuildPlugins } from '@rsbuild/core';
import { forgetState, stateOf } from '../../site/compilation-state.js';
import { linkedRequest, linkTo } from '../../site/create-links.js';
import type { ImportStyle } from '../../site/resolver.js';
import type { CompilationState, Site } from '../../site/site.js';
import { digest } from '../../state.js';
import { loaderFor, pack, unpack, writtenIn } from '../loader.js';
import { rspackPlugin, rulesPlugin } from '../plugin.js';
import { styleOf } from './import-style.js';
import { openFolder } from './pattern-folders.js';

const ELSEWHERE = /^(data|blob|https?):|^\/\//;
/** What a loader wrote, or a person who means webpack's own syntax. */
const LOADER_SYNTAX = /^-?!|!=!|^[./][^!]*!/;
const STYLE_LOADERS = /^(style|css|sass|scss|postcss|require-css\/css)(-loader)?(\?|$)/;
/** The type of a module that stands for a refused request, and fails with the reason. */
const REFUSAL = 'text/x-calmjs-refusal';

/** In front of a name that Rspack must fail to find, and report with its importer. */
const UNRESOLVED = 'calmjs-unresolved/';

/** The name as it was written, from one that Rspack reports. */
export const writtenName = (request: string): string =>
  request.startsWith(UNRESOLVED)
    ? Buffer.from(request.slice(UNRESOLVED.length), 'hex').toString()
    : request;

const generated = (code: string): string => `data:text/javascript,${encodeURIComponent(code)}`;

/** Rspack reads these characters in a request as its own syntax, and only one can be escaped. */
export function escapePath(request: string): string {
  refuseCharacters(request, path.isAbsolute(request) ? '?' : '!?', 'Rspack');
  return request.replaceAll('#', '\0#');
}

/**
 * Folders in which a relative import means what it would to any bundler. Rspack resolves those
 * itself, by the same rules and many times faster.
 */
function plainFolders({ graph, scripts, overrides, links, files }: Site): Set<string> {
  const special = [
    ...[...overrides].flat(),
    ...scripts.sources
      .filter((item) => item.content !== undefined || item.loaders)
      .map(({ file }) => file),
  ];
  const folders = graph.frontends.map((item) => item.path);
  const exported = new Set([...folders, ...scripts.exportedFolders]);
  const hasLinks =
    files.some((file) => !nearestAmong(exported, file)) ||
    folders.some((folder) =>
      filesUnder(folder).some(({ name, file }) => file !== path.join(folder, name)),
    );
  const plain = folders.filter(
    (folder) => !hasLinks && !special.some((file) => isInside(folder, file)),
  );
  return new Set(plain.map((folder) => links.place(folder)));
}

function isPlain(
  { request, context, contextInfo }: Asked,
  plain: ReadonlySet<string>,
  root: string,
): boolean {
  if (!isRelative(request) || /[!?]/.test(request)) return false;
  if (context.includes(`${path.sep}node_modules${path.sep}`)) return true;
  const folder = nearestAmong(plain, path.join(context, request));
  // An entry has no importer.
  return (
    folder !== undefined && (isInside(folder, context) || (!contextInfo.issuer && context === root))
  );
}

/** A file's request, with the loaders that its importer or its package's rules name. */
function throughLoaders(
  { scripts }: Site,
  { consulted }: CompilationState,
  target: string,
  given: readonly string[],
  { file, source }: { file: string; source?: Source | undefined },
): string {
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
  const loaders = chain.map((loader) => findLoader(loader, file, scripts));
  for (const { manifest } of loaders) consulted.add(manifest);
  return `!!${loaders.map(({ request }) => request).join('!')}!${target}`;
}

interface Asked {
  readonly request: string;
  readonly context: string;
  readonly contextInfo: { readonly issuer: string };
}

/** The request that Rspack should follow instead. */
function route(site: Site, state: CompilationState, asked: Asked): string {
  const { request: written, context, contextInfo } = asked;
  const { links } = site;
  const { resolver } = state;
  const { loaders, resource } = splitLoaders(written);
  const [, plain = '', suffix = ''] = /^(#?(?:[\0\u200b].|[^?#])*)(.*)$/s.exec(resource) ?? [];
  const request = resolver.aliased(plain.replace(/[\0\u200b]/g, ''));
  if (!request) return written;
  // An element of a folder that an import() template covers has no issuer.
  const { issuer } = contextInfo;
  const importer = links.real(
    issuer && path.dirname(issuer) === context ? issuer : path.join(context, '_'),
  );
  if (path.isAbsolute(request) && !resolver.publicFile(request, importer))
    return escapePath(linkTo(links, links.real(request))) + suffix;

  const isApplied = loaders.length > 0 && loaders.every((loader) => STYLE_LOADERS.test(loader));
  const name = isApplied && !isStylesheet(request) ? `${request}.css` : request;
  const as = (style: ImportStyle) => resolver.script(name, importer, style);
  const style = styleOf(
    state,
    written,
    importer,
    () => !isDeepStrictEqual(as('import'), as('require')),
  );
  const first = as(style);
  // Rspack can require a package that offers only an ES module.
  const found = first.kind === 'missing' && style === 'require' ? as('import') : first;
  // Rspack gets its turn, since it knows which imports are optional.
  if (found.kind === 'missing') {
    const isFinal = found.isRefused || name.startsWith('node:') || resolver.isPythonName(name);
    // Rspack would follow a `..` out of the prefix.
    return isFinal ? UNRESOLVED + Buffer.from(name + suffix).toString('hex') : name + suffix;
  }
  if (found.kind === 'empty') return generated('');
  if (found.kind === 'external')
    return generated(`module.exports = globalThis[${JSON.stringify(found.name)}];`);
  if (found.undeclared) {
    state.warnings.add(
      `${writtenIn(importer)} imports the npm package ${found.undeclared}, which no package.json declares`,
    );
  }
  const target = escapePath(linkedRequest(links, found.file, context));
  return suffix
    ? target + suffix
    : throughLoaders(site, state, target, isApplied ? [] : loaders, found);
}

/** Answers Rspack's requests with the site's resolver: Python packages' names, aliases and overrides. */
export const pluginResolve = (site: Site): RsbuildPlugins => [
  rspackPlugin('resolve', (compiler) => {
    const { links } = site;
    const plain = plainFolders(site);
    compiler.hooks.thisCompilation.tap('calmjs', () => forgetState(compiler));
    // The folder that an import() template searches.
    compiler.hooks.contextModuleFactory.tap('calmjs', (factory) => {
      factory.hooks.beforeResolve.tap('calmjs', (data) => {
        const state = stateOf(site, compiler);
        const folder = data && openFolder(site, state, data.request, links.real(data.context));
        if (data && folder) data.request = escapePath(linkedRequest(links, folder, data.context));
        return data;
      });
    });
    compiler.hooks.normalModuleFactory.tap('calmjs', (factory) => {
      // After externals have had their say.
      factory.hooks.resolve.tap('calmjs', (data) => {
        const { request } = data;
        if (isPlain(data, plain, site.root) || ELSEWHERE.test(request)) return;
        if (LOADER_SYNTAX.test(request)) return;
        try {
          data.request = route(site, stateOf(site, compiler), data);
        } catch (error) {
          const problem = isUserError(error) ? error : { message: errorMessage(error) };
          data.request = `data:${REFUSAL},${pack(problem).message}`;
        }
      });
    });
  }),
  rulesPlugin('refusals', () => [
    {
      mimetype: REFUSAL,
      type: 'javascript/auto',
      use: loaderFor(site, 'refusal', ({ text }) => {
        const { message = text, hint } = unpack(text) ?? {};
        throw new CalmjsError(message, { hint });
      }),
    },
  ]),
];
