// Files that are not scripts, as modules of a one-file artifact.
import path from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import { CalmjsError } from '../base/errors.js';
import { dataUrl, mediaType } from '../files/data-url.js';
import { isStylesheet } from '../registry/frontend-files.js';
import type { PortablePaths, Resolver } from './types.js';

/** A stylesheet is `applied` to the page, or only compiled to `css`. */
export type Embedding = 'text' | 'url' | 'css' | 'applied';

/** Splits off a `?raw`, `?url` or `?inline`. */
export function splitQuery(request: string): { name: string; query: string | undefined } {
  const [, name = request, query] = /^(.*)\?(raw|url|inline)$/s.exec(request) ?? [];
  return { name, query };
}

export const isEmbeddable = (file: string): boolean =>
  isStylesheet(file) || mediaType(file) !== undefined;

/** What an import with no loader makes of a file. Undefined for a script, or an unknown kind. */
export function embeddingOf(file: string, query?: string): Embedding | undefined {
  if (query === 'raw') return 'text';
  if (!isStylesheet(file) || query === 'url') return query || mediaType(file) ? 'url' : undefined;
  if (!/\.module\.\w+$/.test(file)) return query ? 'css' : 'applied';
  throw new CalmjsError(`${file} is a CSS module, whose class names only a site's build can give`, {
    hint: 'Use calmjs build, or take .module out of the name for a plain stylesheet.',
  });
}

/** An expression that adds a stylesheet to the page and gives its text. `css` is an expression. */
export const appliedCode = (css: string): string => `(function (css) {
  if (typeof document !== 'object') return css;
  var style = document.createElement('style'), script = document.querySelector('script[nonce]');
  if (script) style.nonce = script.nonce;
  style.textContent = css;
  document.head.appendChild(style);
  return css;
})(${css})`;

// A browser runs or parses these only under their own type.
const OTHER_TYPES = new Map([
  ['.js', 'text/javascript'],
  ['.mjs', 'text/javascript'],
  ['.cjs', 'text/javascript'],
  ['.css', 'text/css'],
  ['.html', 'text/html'],
  ['.txt', 'text/plain'],
  ['.csv', 'text/csv'],
  ['.vtt', 'text/vtt'],
  ['.json', 'application/json'],
  ['.xml', 'application/xml'],
  ['.wasm', 'application/wasm'],
]);

/** The file that `new URL(specifier, import.meta.url)` names, or where it would be. */
export function fileOfUrl(resolver: Resolver, specifier: string, importer: string): string {
  const name = unescapeUrl(specifier.replace(/[?#].*/s, ''));
  return resolver.resolveUrl(name, importer) ?? path.resolve(path.dirname(importer), name);
}

export function embeddedUrl(file: string): string {
  const type = OTHER_TYPES.get(path.extname(file));
  return type ? dataUrl(file).replace(/^data:[^;]*/, `data:${type}`) : dataUrl(file);
}

/**
 * For a `new URL()` of a script that would not work once inlined. An npm package may never start
 * that worker, and the user cannot mend it, so for one this gives a warning and does not throw.
 */
export function refuseWorker(
  paths: PortablePaths,
  { importer, place, reason }: { importer: string; place: string; reason: string },
): string {
  const message = `${place}: ${reason}, so it cannot be inlined into a one-file artifact`;
  const hint = 'calmjs build gives a worker files of its own.';
  if (!paths.isInstalled(importer)) throw new CalmjsError(message, { hint });
  return `${message}. ${hint}`;
}
