// import.meta.env and process.env: what a page gets of the environment.
// A public variable is defined under its full name alone, so it is published only where a script reads it.
import type { Node } from '@babel/types';
import { escapeRegExp } from '@calmjs/core/internal/registry';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { loaderFor, onlyWhere } from '../loader.js';
import {
  isChain,
  isMember,
  literalText,
  nameIn,
  replaceNode,
  type Script,
  type ScriptPass,
  withoutTypes,
} from '../scripts/pass.js';
import { IN_NPM, runPasses } from '../scripts/run-passes.js';
import { AS_CODE } from './queries.js';

/** The objects that hold the variables. */
const HOLDERS = ['import.meta.env', 'process.env'] as const;

export const holderIn = (node: Node): string | undefined =>
  HOLDERS.find((holder) => isChain(node, holder));

/** Whether the node gives the name `process` to something of the script's own. */
export function declaresProcess(node: Node): boolean {
  const declared = [
    node.type === 'VariableDeclarator' && node.id,
    'local' in node && node.local,
    ...('params' in node ? node.params : []),
  ];
  return declared.some((name) => name && isChain(name, 'process'));
}

/** The keys that are taken out of an object. Undefined stands for a computed key, or for all the rest. */
type Keys = readonly (string | undefined)[];

/** The expression that a node takes apart, tests or assigns to, and the keys that it takes out of it. */
function partialUseIn(node: Node): [Node, Keys] | undefined {
  if (node.type === 'VariableDeclarator' && node.id.type === 'ObjectPattern' && node.init)
    return [node.init, node.id.properties.map(nameIn)];
  if (node.type === 'AssignmentExpression' || node.type === 'AssignmentPattern') {
    const { left, right } = node;
    return left.type === 'ObjectPattern' ? [right, left.properties.map(nameIn)] : [left, []];
  }
  if (isMember(node)) {
    const key = nameIn(node);
    if (key === undefined || key in Object.prototype) return undefined;
    // Rspack replaces `process.env.A` by itself, but not `(process.env || {}).A`.
    return [node.object, withoutTypes(node.object).type === 'LogicalExpression' ? [key] : []];
  }
  if (node.type === 'BinaryExpression' && node.operator === 'in')
    return [node.right, [literalText(node.left)]];
  if (node.type === 'UnaryExpression') return [node.argument, []];
  return 'test' in node && node.test ? [node.test, []] : undefined;
}

/** The keys that the script takes out of each expression that it does not take whole. */
function keysTaken(nodes: readonly Node[]): Map<Node, Keys> {
  const taken = new Map<Node, Keys>();
  function note(expression: Node, keys: Keys | undefined): void {
    if (keys) taken.set(withoutTypes(expression), keys);
  }
  for (const node of nodes) {
    const use = partialUseIn(node);
    if (use) note(...use);
    if (node.type !== 'LogicalExpression') continue;
    // Parents come first, so the use of the whole expression is known by now.
    note(node.left, node.operator === '&&' ? [] : taken.get(node));
    note(node.right, taken.get(node));
  }
  return taken;
}

/** The project's own code gets every public variable. Other code gets those that it names. */
function variablesFor({ site, state, file, nodes }: Script): string[] {
  const names = Object.keys(site.settings.publicVariables);
  if (state.resolver.isOwn(file)) return names;
  const words = new Set(
    nodes.map((node) => (node.type === 'Identifier' ? node.name : literalText(node))),
  );
  return names.filter((name) => words.has(name));
}

const memberOf = (object: string, key: string): string => `${object}[${JSON.stringify(key)}]`;

const objectOf = (keys: readonly string[], codeOf: (key: string) => string): string =>
  `{ ${keys.map((key) => `${JSON.stringify(key)}: ${codeOf(key)}`).join(', ')} }`;

/** The code for a holder that has these variables. Each is read by its full name. */
const filled = (holder: string, names: readonly string[]): string =>
  `Object.assign(${holder}, ${objectOf(names, (name) => memberOf(holder, name))})`;

/** The keys that the script takes out of `env` where it takes its owner apart, as in `{ env: { A } }`. */
const nestedKeys = (nodes: readonly Node[]): Keys =>
  nodes.flatMap((node) => {
    if (node.type !== 'ObjectProperty' || nameIn(node) !== 'env') return [];
    return node.value.type === 'ObjectPattern' ? node.value.properties.map(nameIn) : [undefined];
  });

/** A browser has no `process`, and Rspack leaves `env` out of an `import.meta` that is taken apart. */
function standInFor(owner: string, keys: Keys, names: readonly string[]): string {
  const codeOf = (key: string): string =>
    key === 'env' ? filled(`${owner}.env`, names) : memberOf(owner, key);
  const namedKeys = keys.filter((key) => key !== undefined);
  return objectOf(namedKeys, codeOf);
}

/** Fills the holders that a script takes as objects, as in `const { VITE_A } = import.meta.env`. */
export const environmentObjects: Required<ScriptPass> = {
  sign: /\benv\b/,
  mayApply: ({ text }) => /\b(process|meta)\b/.test(text),
  apply(script) {
    const { nodes } = script;
    const available = variablesFor(script);
    const among = (keys: Keys): string[] =>
      available.filter((name) => keys.includes(name) || keys.includes(undefined));
    const taken = keysTaken(nodes);
    const owners = nodes.some(declaresProcess) ? ['import.meta'] : ['import.meta', 'process'];
    for (const node of nodes.filter((item) => item === withoutTypes(item))) {
      const keys = taken.get(node) ?? [undefined];
      for (const owner of owners) {
        if (isChain(node, `${owner}.env`)) {
          const names = among(keys);
          if (names.length > 0) replaceNode(script, node, filled(`${owner}.env`, names));
        } else if (keys.includes('env') && isChain(node, owner)) {
          replaceNode(script, node, standInFor(owner, keys, among(nestedKeys(nodes))));
        }
      }
    }
  },
};

/** npm's scripts go through no pass, except those that name a public variable or take `import.meta` apart. */
function ruleForNpm(site: Site): Rspack.RuleSetRule {
  const names = Object.keys(site.settings.publicVariables).map(escapeRegExp);
  const signs = [/\}\s*=\s*import\.meta[^.]/.source, ...names];
  const loader = loaderFor(site, 'env', async (source) => ({
    code: await runPasses(source, [environmentObjects]),
  }));
  const use = onlyWhere(new RegExp(signs.join('|')), loader);
  return { ...AS_CODE, test: /\.[cm]?js$/, include: IN_NPM, enforce: 'pre', use };
}

export const pluginEnv = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:env',
  setup(api) {
    const variables = Object.entries(site.settings.publicVariables);
    // A browser has no `process`, and packages that are tried with Vite count on this object.
    const processEnv = `(globalThis.process?.env ?? ${JSON.stringify({ NODE_ENV: site.mode })})`;
    api.modifyRsbuildConfig(({ source, ...config }) => ({
      ...config,
      source: { ...source, define: { 'process.env': processEnv, ...source?.define } },
    }));

    // Rsbuild would copy the variables of its own `define` into every `import.meta.env`.
    api.modifyRspackConfig((config, { rspack, environment }) => {
      const definitions = HOLDERS.flatMap((holder) =>
        variables.map(([name, value]) => [`${holder}.${name}`, JSON.stringify(value)] as const),
      ).filter(([name]) => !(name in environment.config.source.define));
      config.plugins.push(new rspack.DefinePlugin(Object.fromEntries(definitions)));
      config.module.rules?.push(ruleForNpm(site));
    });
  },
});
