// import.meta.env and process.env: what a page gets of the environment.
import type { Identifier, Node } from '@babel/types';
import { isJsonObject } from '@calmjs/core/internal/files';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { loadRsbuild } from '../../install/index.js';
import { isPublic, readPublicVariables } from '../../site/env-files.js';
import type { Site } from '../../site/site.js';
import { CONFIG_FILE } from '../../state.js';
import {
  isChain,
  isMember,
  literalText,
  nameIn,
  placeOf,
  type ScriptPass,
} from '../scripts/pass.js';

const HOLDERS = ['import.meta.env', 'process.env'] as const;

export const pluginEnv = ({ root, mode, outDir, settings }: Site): RsbuildPlugin => ({
  name: 'calmjs:env',
  async setup(api) {
    const { loadEnv } = (await loadRsbuild(root)).engine;
    const variables = outDir ? readPublicVariables(settings.envFolders, mode, loadEnv) : {};
    const define = Object.fromEntries([
      // A browser has no `process`, and packages that are tried with Vite count on this object.
      [
        'process.env',
        `(globalThis.process?.env ?? ${JSON.stringify({ NODE_ENV: mode, ...variables })})`,
      ],
      ...Object.entries(variables).flatMap(([name, value]) =>
        HOLDERS.map((holder) => [`${holder}.${name}`, JSON.stringify(value)]),
      ),
    ]);
    api.modifyRsbuildConfig(({ source, ...config }) => ({
      ...config,
      source: { ...source, define: { ...define, ...source?.define } },
    }));
  },
});

/** The names in a table of definitions, in which one may be an object of further ones, or its JSON. */
function namesIn(table: unknown, prefix = ''): string[] {
  if (typeof table === 'string' && table.startsWith('{"')) {
    try {
      return namesIn(JSON.parse(table), prefix);
    } catch {
      return [];
    }
  }
  return Object.entries(isJsonObject(table) ? table : {}).flatMap(([key, value]) => [
    prefix + key,
    ...namesIn(value, `${prefix}${key}.`),
  ]);
}

/** Whoever defined them: calmjs, Rsbuild, the project's configuration or a plugin in it. */
function definedNames({ options, rspack }: Rspack.Compiler): Set<string> {
  const names = options.plugins.flatMap((plugin) => {
    if (plugin instanceof rspack.DefinePlugin) return namesIn(plugin._args[0]);
    if (plugin instanceof rspack.EnvironmentPlugin)
      return plugin.keys.map((key) => `process.env.${key}`);
    return [];
  });
  return new Set(['process.env.NODE_ENV', ...names]);
}

/** Whether the script asks if there is a `process`, or has something else under that name. */
const mindsProcess = (node: Node): boolean =>
  [
    node.type === 'UnaryExpression' && node.operator === 'typeof' && node.argument,
    node.type === 'VariableDeclarator' && node.id,
    'local' in node && node.local,
    ...('params' in node ? node.params : []),
  ].some((name) => name && isChain(name, 'process'));

/** What `env` stands for after `const env = import.meta.env`, if the script only reads its members. */
function shortNames(nodes: readonly Node[]): Map<string, string> {
  const declared = nodes.flatMap((node) => {
    if (node.type !== 'VariableDeclarator') return [];
    const { id, init } = node;
    const holder = init && HOLDERS.find((chain) => isChain(init, chain));
    return holder && id.type === 'Identifier' ? [{ id, holder }] : [];
  });
  if (declared.length === 0) return new Map();
  const inMembers = new Set<Node>(
    nodes.filter(isMember).flatMap(({ object, property }) => [object, property]),
  );
  // Any other use may be a second variable of that name.
  const isAlone = (id: Identifier): boolean =>
    nodes.every((node) => node === id || inMembers.has(node) || !isChain(node, id.name));
  return new Map(
    declared.filter(({ id }) => isAlone(id)).map(({ id, holder }) => [id.name, holder]),
  );
}

/** Each variable that a script reads and does not set, by its whole name. */
export function variablesRead(nodes: readonly Node[]): { name: string; node: Node }[] {
  const short = shortNames(nodes);
  const read = (object: Node, node: Node) => {
    const key = nameIn(node);
    const holder =
      object.type === 'Identifier'
        ? short.get(object.name)
        : HOLDERS.find((chain) => isChain(object, chain));
    return holder && key && !(key in {}) ? [{ name: `${holder}.${key}`, node }] : [];
  };
  const assigned = nodes.flatMap((node) =>
    node.type === 'AssignmentExpression' && isMember(node.left)
      ? read(node.left.object, node.left)
      : [],
  );
  return nodes
    .flatMap((node) => {
      if (isMember(node)) return read(node.object, node);
      if (node.type !== 'VariableDeclarator' || node.id.type !== 'ObjectPattern') return [];
      return node.id.properties.flatMap((property) => (node.init ? read(node.init, property) : []));
    })
    .filter(({ name }) => !assigned.some((other) => other.name === name))
    .filter(({ name }) => !name.startsWith('process.') || !nodes.some(mindsProcess));
}

function cureFor(name: string, { outDir }: Site): string {
  const key = name.replace(/^.*env\./, '');
  if (!outDir) return `A bundle reads no .env file: set it under source.define in ${CONFIG_FILE}.`;
  return isPublic(key)
    ? `Set ${key} in .env or in the shell.`
    : `Only a name that starts with VITE_ or PUBLIC_ reaches the page: if it is no secret, call it PUBLIC_${key} here and in .env.`;
}

/** The `env` of `const { env } = import.meta`, for which Rspack gives undefined. */
const takenApart = (node: Node): Node[] =>
  node.type === 'VariableDeclarator' &&
  node.id.type === 'ObjectPattern' &&
  node.init &&
  isChain(node.init, 'import.meta')
    ? node.id.properties.filter((property) => nameIn(property) === 'env')
    : [];

export const undefinedVariables: ScriptPass = {
  mayApply: ({ text, file, site }) =>
    /\benv\b/.test(text) &&
    /\b(process|meta)\b/.test(text) &&
    !site.scripts.paths.isInstalled(file),
  apply(script) {
    for (const node of script.nodes.flatMap(takenApart)) {
      script.warn(
        `${placeOf(script, node)}: env is undefined when it is taken out of import.meta. Write const env = import.meta.env.`,
      );
    }
    const read = variablesRead(script.nodes);
    const defined = read.length > 0 ? definedNames(script.loader._compiler) : undefined;
    for (const { name, node } of read.filter((item) => !defined?.has(item.name))) {
      script.warn(
        `${placeOf(script, node)}: nothing defines ${name}, so it is undefined in the page. ${cureFor(name, script.site)}`,
      );
    }
  },
};

/** The fixed text that comes after a node in a sum or a template. */
function textAfter(isWanted: (node: Node) => boolean, node: Node): string | undefined {
  if (node.type === 'BinaryExpression')
    return isWanted(node.left) ? literalText(node.right) : undefined;
  if (node.type !== 'TemplateLiteral') return undefined;
  const at = node.expressions.findIndex(isWanted);
  return at < 0 ? undefined : node.quasis[at + 1]?.value.raw;
}

/** In Vite, BASE_URL and a file's name make its address. Here that name has a hash in it. */
export const baseUrlAddresses: ScriptPass = {
  mayApply: ({ site, text }) => site.publicFiles.size > 0 && text.includes('BASE_URL'),
  apply(script) {
    const names = [...script.site.publicFiles.keys()];
    for (const node of script.nodes) {
      const start = textAfter((item) => isChain(item, 'import.meta.env.BASE_URL'), node)?.replace(
        /^\//,
        '',
      );
      const name =
        start &&
        names.find((item) => item === start || (start.endsWith('/') && item.startsWith(start)));
      if (!name) continue;
      script.warn(
        `${placeOf(script, node)}: BASE_URL does not lead to ${name}, since a file of public/ gets a hashed name. Write import url from '/${name}?url' and use url in its place.`,
      );
    }
  },
};
