// Vite serves public/logo.svg as /logo.svg. Here it has a hashed name, which only an import can give.
import path from 'node:path';
import type { Node } from '@babel/types';
import { readText } from '@calmjs/core/internal/files';
import { isEmbeddable, isScript } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { type CompilationState, stateOf } from '../site/compilation-state.js';
import { componentPattern } from '../site/language.js';
import type { Site } from '../site/site.js';
import { originAmong } from './css-references.js';
import { writtenIn } from './loader.js';
import { rspackPlugin } from './plugin.js';
import { OWN_QUERIES } from './queries.js';

/** A path from the root, as a whole string or as an attribute's value or a `url()` in one. */
const ADDRESS = /(?<=^|["'(=]|, )\/[^\s"'`()<>?#,\\]+/g;

/** The node of a name that Rspack follows. */
function requestIn(node: Node): Node | null | undefined {
  if ('source' in node) return node.source;
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return undefined;
  const callee = node.callee.type === 'Identifier' && node.callee.name;
  const [name, base] = node.arguments;
  const isFromModule = base?.type === 'MemberExpression' && base.object.type === 'MetaProperty';
  return callee === 'require' || (callee === 'URL' && isFromModule) ? name : undefined;
}

/** In compiled code, so that the markup of every language is in plain strings. */
async function addressesIn(code: string): Promise<string[]> {
  const { parseScript } = await import('./parse-script.js');
  const nodes = parseScript(code, '.js')?.nodes ?? [];
  const followed = new Set(nodes.map(requestIn));
  return nodes.flatMap((node) => {
    if (node.type === 'TemplateElement') return node.value.cooked?.match(ADDRESS) ?? [];
    return (
      (node.type === 'StringLiteral' && !followed.has(node) && node.value.match(ADDRESS)) || []
    );
  });
}

function advice(file: string, address: string): string {
  const texts = new Map([[file, readText(file, () => {})]]);
  const line = originAmong(address, texts)?.line ?? 1;
  const words = path.parse(address).name.match(/[a-z][a-z\d]*/gi) ?? ['file'];
  const name = [...words, 'url']
    .map((word, index) => (index > 0 ? word[0]?.toUpperCase() + word.slice(1) : word))
    .join('');
  const query = isEmbeddable(address) && !/\.\w*ss$/.test(address) ? '' : '?url';
  return (
    `${file}:${line}: nothing is served at ${address}, since a file of public/ gets a hashed name. ` +
    `Write import ${name} from '${address}${query}' and use ${name} in its place.`
  );
}

async function warnOfAddresses(site: Site, module: Rspack.Module, state: CompilationState) {
  const { resolver, warnings } = state;
  const name = site.links.real(module.nameForCondition() ?? '');
  if (!module.type.startsWith('javascript') || !name || !resolver.isOwn(name)) return;
  const file = writtenIn(name);
  if (!isScript(file) && !componentPattern(site.languages).test(file)) return;
  if (OWN_QUERIES.test((module as Rspack.NormalModule).resource ?? '')) return;
  const isPublic = (address: string): boolean => !!resolver.publicFile(address, file);
  const code = module.originalSource()?.source().toString() ?? '';
  if (!code.replaceAll('`', '"').match(ADDRESS)?.some(isPublic)) return;
  for (const address of (await addressesIn(code)).filter(isPublic))
    warnings.add(advice(file, address));
}

export const pluginPublicAddresses = (site: Site): RsbuildPlugin =>
  rspackPlugin('public-addresses', (compiler) =>
    compiler.hooks.thisCompilation.tap('calmjs', ({ hooks }) =>
      hooks.finishModules.tapPromise('calmjs', async (modules) => {
        for (const module of modules) await warnOfAddresses(site, module, stateOf(site, compiler));
      }),
    ),
  );
