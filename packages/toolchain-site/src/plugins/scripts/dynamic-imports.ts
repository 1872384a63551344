// Leaves to the browser each `import()` and `new URL()` whose name is a URL or wholly computed.
import type { Node } from '@babel/types';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { runtimeModulePlugin } from '../rspack/runtime-module.js';
import {
  isCall,
  isChain,
  literalText,
  placeOf,
  rangeOf,
  type Script,
  type ScriptPass,
} from './pass.js';

/** The fixed text that a template or a sum starts with. */
function startOf(node: Node): string {
  if (node.type === 'BinaryExpression') return node.operator === '+' ? startOf(node.left) : '';
  if (node.type === 'TemplateLiteral') return node.quasis[0]?.value.cooked ?? '';
  return literalText(node) ?? '';
}

/** Whether it starts as the path to a folder, whose files Rspack then bundles. */
const isSearchable = (name: Node): boolean => /^(\.\.?|[@~#\w][\w.-]*)\//.test(startOf(name));

/** Whether a comment between the start of the call and the name says this. */
const hasComment = ({ tree }: Script, call: Node, name: Node, words: RegExp): boolean =>
  !!tree.comments?.some(
    ({ value, start = 0 }) =>
      words.test(value) && rangeOf(call)[0] < start && start < rangeOf(name)[0],
  );

const VITE_IGNORE = /^\s*@vite-ignore\s*$/;

/** A folder is no file to copy. */
const FOLDER = /^\.{0,2}$|\/\.{0,2}$/;

/** As in a stylesheet's `url()`, a path from the root is the server's unless it names a file. */
const isForServer = ({ state, file }: Script, address: string): boolean =>
  address.startsWith('/') && !state.resolver.asset(address.replace(/[?#].*/s, ''), file);

const isImportScripts = (node: Node): boolean =>
  ['', 'self.', 'globalThis.'].some((holder) => isChain(node, `${holder}importScripts`));

/** Every compiled worker is an ES module, where the browser refuses this older kind of import. */
function warnOfImportScripts(script: Script): void {
  const { nodes, site, file } = script;
  const call = nodes.find((node) => isCall(node) && isImportScripts(node.callee));
  // A script that asks whether there is such a function is written for pages too.
  const asks = (node: Node): boolean =>
    node.type === 'UnaryExpression' && node.operator === 'typeof' && isImportScripts(node.argument);
  if (!call || nodes.some(asks) || site.scripts.paths.isThirdParty(file)) return;
  script.warn(
    `${placeOf(script, call)}: importScripts will fail, since a compiled worker is an ES module. Use import, or import the worker with ?url and pass that address to new Worker, which runs the file as it is.`,
  );
}

/** For any other name, Rspack would search the importer's whole folder. */
export const computedNames: ScriptPass = {
  mayApply: ({ text }) => /import(Scripts|\s*[(./])/.test(text),
  apply(script) {
    warnOfImportScripts(script);
    const { nodes, edits } = script;
    for (const node of nodes) {
      if (node.type === 'ImportExpression') {
        const { source: name } = node;
        if (literalText(name) !== undefined || hasComment(script, node, name, /webpackIgnore/))
          continue;
        if (!isSearchable(name) || hasComment(script, node, name, VITE_IGNORE))
          edits.appendLeft(rangeOf(name)[0], '/* webpackIgnore: true */');
      } else if (node.type === 'NewExpression' && isChain(node.callee, 'URL')) {
        const [name, base] = node.arguments;
        if (!name || !base || !isChain(base, 'import.meta.url')) continue;
        const literal = literalText(name);
        const isLeft =
          literal === undefined
            ? !isSearchable(name)
            : FOLDER.test(literal) || isForServer(script, literal);
        if (isLeft || hasComment(script, node, name, VITE_IGNORE))
          edits.appendLeft(rangeOf(base)[0], 'String(').appendRight(rangeOf(base)[1], ')');
        // For a name that it searches for, Rspack gives a string where a URL is due.
        else if (literal === undefined)
          edits.appendLeft(rangeOf(node)[0], 'new URL(').appendRight(rangeOf(node)[1], ')');
      }
    }
  },
};

/** The modules that stand for an npm package's `import(url)`, and would always fail. */
function failingImports({ warnings, modules, chunkGraph }: Rspack.Compilation) {
  if (![...warnings].some(({ message }) => message.includes('Dynamic module path'))) return [];
  return [...modules]
    .filter((module) => /^[^!]*\|lazy(?!.*\|\/)/.test(module.identifier()))
    .map((module) => chunkGraph.getModuleId(module));
}

/** npm's scripts go through no loader, so theirs are given the browser's `import()` as they run. */
export const pluginNpmDynamicImports = (): RsbuildPlugin =>
  runtimeModulePlugin('dynamic-imports', ({ compilation, chunk, require }) => {
    const failing = new Set(failingImports(compilation));
    const ids = (failing.size > 0 ? [...chunk.getAllReferencedChunks()] : [])
      .flatMap((part) => compilation.chunkGraph.getChunkModules(part))
      .map((module) => compilation.chunkGraph.getModuleId(module))
      .filter((id) => failing.has(id));
    if (ids.length === 0) return '';
    require('interceptModuleExecution');
    return `__webpack_require__.i.push((run) => {
  if (${JSON.stringify(ids)}.includes(run.id)) run.factory = (module) => { module.exports = (url) => import(url); };
});`;
  });
