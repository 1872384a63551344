// Vite serves public/logo.svg as /logo.svg. Here it has a hashed name, which only an import can give.
import path from 'node:path';
import { isInside, readTextSilently, toPosix } from '@calmjs/core/internal/files';
import { isEmbeddable, isScript } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { stateOf } from '../../site/compilation-state.js';
import { componentPattern } from '../../site/language.js';
import type { CompilationState, Site } from '../../site/site.js';
import { originAmong } from '../css/references.js';
import { pack, writtenIn } from '../loader.js';
import { rspackPlugin } from '../plugin.js';
import { OWN_QUERIES } from '../vite/queries.js';
import { ADDRESS, canMake, type Mention, mentionsIn } from './public-mentions.js';

/** Stands for what is computed, in a message. */
const GAP = `\${…}`;

function importLine(address: string): [line: string, name: string] {
  const words = path.parse(address).name.match(/[a-z][a-z\d]*/gi) ?? ['file'];
  const name = [...words, 'url']
    .map((word, index) => (index > 0 ? word[0]?.toUpperCase() + word.slice(1) : word))
    .join('');
  const query = isEmbeddable(address) && !/\.\w*ss$/.test(address) ? '' : '?url';
  return [`import ${name} from '${address}${query}'`, name];
}

function hintForFile(file: string, address: string, { isServiceWorker }: Mention): string {
  const [line, name] = importLine(address);
  // Imported, it would register, and control no page.
  if (isServiceWorker)
    return 'A service worker needs that very address: move it out of public/, and serve it from a view, as docs/guides/service-worker.md shows.';
  const mend = file.endsWith('.json')
    ? `Move this value to a script, and write ${line} there.`
    : `Write ${line} and use ${name} in its place.`;
  return `${mend} If your server does answer there, move the file out of public/.`;
}

/**
 * The public files whose address starts as something in the code does, which spares most parsing.
 * A library may leave its name out.
 */
function publicFilesFor(site: Site, { resolver }: CompilationState, file: string, code: string) {
  const starts = [...new Set(code.replaceAll('`', '"').match(ADDRESS))].map((address) =>
    decoded(address.split('${')[0] ?? ''),
  );
  const addresses = [...(starts.length > 0 ? site.publicFiles.keys() : [])]
    .flatMap((name) => [`/${name}`, name.replace(/^[^/]*/, '')])
    .filter((address) => starts.some((start) => address.startsWith(start)));
  return new Map(
    addresses.flatMap((address) => {
      const found = resolver.publicFile(address, file);
      return found ? [[address, found] as const] : [];
    }),
  );
}

type PublicFiles = ReadonlyMap<string, string>;

function hintForPattern(files: PublicFiles, file: string, parts: readonly string[]) {
  const [address, found] =
    [...files].find(
      ([address, found]) => canMake(parts, address) && toPosix(found).endsWith(`/public${address}`),
    ) ?? [];
  if (!address || !found) return undefined;
  const folder = toPosix(path.relative(path.dirname(file), found.slice(0, -address.length)));
  const way = /^\.\.(\/|$)/.test(folder) ? folder : `./${folder}`;
  const url = `new URL(\`${way}${parts.join(GAP)}\`, import.meta.url).href`;
  return `If that means a file such as ${address}, write ${url} in its place.`;
}

/** Without an extension, a pattern such as `/products/${id}` may be the address of a page. */
const isCertain = ({ parts, isAppended }: Mention): boolean =>
  parts.length > 1 ? /\.\w+$/.test(parts.at(-1) ?? '') : !isAppended;

function decoded(text: string): string {
  try {
    return decodeURI(text).normalize();
  } catch {
    // A percent sign that is no escape.
    return text;
  }
}

async function checkAddresses(site: Site, compilation: Rspack.Compilation, module: Rspack.Module) {
  const state = stateOf(site, compilation.compiler);
  const { resolver, warnings } = state;
  const name = site.links.real(module.nameForCondition() ?? '');
  const isJson = module.type === 'json';
  if (!(isJson || module.type.startsWith('javascript')) || !name) return;
  const isInFrontend = () =>
    !site.scripts.paths.isInstalled(name) &&
    site.graph.frontends.some((item) => isInside(item.path, name));
  if (!resolver.isOwn(name) && !isInFrontend()) return;
  const file = writtenIn(name);
  if (!isJson && !isScript(file) && !componentPattern(site.languages).test(file)) return;
  if (OWN_QUERIES.test((module as Rspack.NormalModule).resource ?? '')) return;
  const code = module.originalSource()?.source().toString() ?? '';
  const files = publicFilesFor(site, state, file, code);
  if (files.size === 0) return;
  const { parseScript } = await import('../scripts/parse.js');
  const texts = new Map([[file, readTextSilently(file)]]);
  for (const mention of mentionsIn(parseScript(isJson ? `(${code})` : code, '.js')?.nodes ?? [])) {
    const parts = mention.parts.map(decoded);
    const [address = ''] = parts;
    const hint =
      parts.length > 1
        ? hintForPattern(files, file, parts)
        : files.has(address) && hintForFile(file, address, mention);
    if (!hint) continue;
    const longest = mention.parts.reduce((a, b) => (b.length > a.length ? b : a));
    const line = originAmong(longest, texts)?.line ?? 1;
    const message = `${file}:${line}: nothing is served at ${parts.join(GAP)}, since a file of public/ gets a hashed name`;
    if (isCertain(mention)) compilation.errors.push(pack({ message, hint }));
    else warnings.add(`${message}. ${hint}`);
  }
}

export const pluginPublicAddresses = (site: Site): RsbuildPlugin =>
  rspackPlugin('public-addresses', (compiler) =>
    compiler.hooks.thisCompilation.tap('calmjs', (compilation) =>
      compilation.hooks.finishModules.tapPromise('calmjs', async (modules) => {
        for (const module of modules) await checkAddresses(site, compilation, module);
      }),
    ),
  );
