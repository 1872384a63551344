// Vite serves public/logo.svg as /logo.svg. Here it has a hashed name, which only an import can give.
import path from 'node:path';
import { isInside, readText, toPosix } from '@calmjs/core/internal/files';
import { isEmbeddable, isScript } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { type CompilationState, stateOf } from '../../site/compilation-state.js';
import { componentPattern } from '../../site/language.js';
import type { Site } from '../../site/site.js';
import { originAmong } from '../css/references.js';
import { writtenIn } from '../loader.js';
import { rspackPlugin } from '../plugin.js';
import { OWN_QUERIES } from '../vite/queries.js';
import { ADDRESS, canMake, type Mention, mentionsIn } from './public-mentions.js';

const BECAUSE = 'since a file of public/ gets a hashed name';

function importLine(address: string): [line: string, name: string] {
  const words = path.parse(address).name.match(/[a-z][a-z\d]*/gi) ?? ['file'];
  const name = [...words, 'url']
    .map((word, index) => (index > 0 ? word[0]?.toUpperCase() + word.slice(1) : word))
    .join('');
  const query = isEmbeddable(address) && !/\.\w*ss$/.test(address) ? '' : '?url';
  return [`import ${name} from '${address}${query}'`, name];
}

function adviceForFile(file: string, address: string, { isServiceWorker }: Mention): string {
  const [line, name] = importLine(address);
  const start = `nothing is served at ${address}, ${BECAUSE}.`;
  // Imported, it would register, and control no page.
  if (isServiceWorker)
    return `${start} A service worker needs that very address: move it out of public/, and serve it from a view.`;
  return file.endsWith('.json')
    ? `${start} Move this value to a script, and write ${line} there.`
    : `${start} Write ${line} and use ${name} in its place.`;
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

function adviceForPattern(files: PublicFiles, file: string, parts: readonly string[]) {
  const [address, found] =
    [...files].find(
      ([address, found]) => canMake(parts, address) && toPosix(found).endsWith(`/public${address}`),
    ) ?? [];
  if (!address || !found) return undefined;
  const folder = toPosix(path.relative(path.dirname(file), found.slice(0, -address.length)));
  const way = /^\.\.(\/|$)/.test(folder) ? folder : `./${folder}`;
  const template = parts.join(`\${…}`);
  return (
    `nothing is served at ${template}, ${BECAUSE}. If that means a file such as ${address}, ` +
    `write new URL(\`${way}${template}\`, import.meta.url).href in its place.`
  );
}

function decoded(text: string): string {
  try {
    return decodeURI(text).normalize();
  } catch {
    // A percent sign that is no escape.
    return text;
  }
}

async function warnOfAddresses(site: Site, module: Rspack.Module, state: CompilationState) {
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
  const texts = new Map([[file, readText(file, () => {})]]);
  for (const mention of mentionsIn(parseScript(isJson ? `(${code})` : code, '.js')?.nodes ?? [])) {
    const parts = mention.parts.map(decoded);
    const [address = ''] = parts;
    const advice =
      parts.length > 1
        ? adviceForPattern(files, file, parts)
        : files.has(address) && adviceForFile(file, address, mention);
    if (!advice) continue;
    const longest = mention.parts.reduce((a, b) => (b.length > a.length ? b : a));
    warnings.add(`${file}:${originAmong(longest, texts)?.line ?? 1}: ${advice}`);
  }
}

export const pluginPublicAddresses = (site: Site): RsbuildPlugin =>
  rspackPlugin('public-addresses', (compiler) =>
    compiler.hooks.thisCompilation.tap('calmjs', ({ hooks }) =>
      hooks.finishModules.tapPromise('calmjs', async (modules) => {
        for (const module of modules) await warnOfAddresses(site, module, stateOf(site, compiler));
      }),
    ),
  );
