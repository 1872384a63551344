// Leaves to the browser each `import()` and `new URL()` whose name is a URL or wholly computed.
import type { ImportExpression, NewExpression, Node } from '@babel/types';
import { isAbsentFolder } from '../imports/pattern-folders.js';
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

/** Rspack fails when the folder that it should search is not there, where Vite finds nothing. */
const hasNoFolder = (script: Script, name: Node): boolean =>
  isAbsentFolder(startOf(name).replace(/[^/]*$/, ''), script);

/** A folder is no file to copy. */
const FOLDER = /^\.{0,2}$|\/\.{0,2}$/;

/** As in a stylesheet's `url()`, a path from the root is the server's unless it names a file. */
const isForServer = ({ state, file }: Script, address: string): boolean =>
  address.startsWith('/') && !state.resolver.asset(address.replace(/[?#].*/s, ''), file);

const isImportScripts = (node: Node): boolean =>
  ['', 'self.', 'globalThis.'].some((holder) => isChain(node, `${holder}importScripts`));

/** A compiled worker is an ES module, in which the browser refuses this older kind of import. */
function refuseImportScripts(script: Script): void {
  const { nodes, site, file, loader } = script;
  const mentions = nodes.filter(isImportScripts);
  const call = nodes.find((node) => isCall(node) && mentions.includes(node.callee));
  if (!call || !loader._compiler.options.output.module) return;
  // A script that asks whether there is such a function is written for pages too.
  const asks = (node: Node): boolean =>
    (node.type === 'UnaryExpression' && mentions.includes(node.argument)) ||
    ('test' in node && mentions.some((mention) => mention === node.test));
  if (nodes.some(asks) || site.scripts.paths.isThirdParty(file)) return;
  script.refuse({
    message: `${placeOf(script, call)}: importScripts cannot work, since a compiled worker is an ES module`,
    hint: 'Use import, or import the worker with ?url and pass that address to new Worker, which runs the file as it is.',
  });
}

function wrap({ edits }: Script, node: Node, before: string, after: string): void {
  const [start, end] = rangeOf(node);
  edits.appendLeft(start, before);
  edits.appendRight(end, after);
}

function adaptImport(script: Script, call: ImportExpression): void {
  const { source: name } = call;
  const literal = literalText(name);
  // In a bundle of one file, Rspack would fetch a URL at the start, as if it were a static import.
  if (literal !== undefined && !/^(https?:)?\/\//.test(literal)) return;
  if (hasComment(script, call, name, /webpackIgnore/)) return;
  if (!isSearchable(name) || hasComment(script, call, name, VITE_IGNORE)) {
    script.edits.appendLeft(rangeOf(name)[0], '/* webpackIgnore: true */');
  } else if (hasNoFolder(script, name)) {
    const [start] = rangeOf(call);
    script.edits.update(start, start + 'import'.length, 'String');
    wrap(script, call, 'Promise.reject(new Error("Cannot find module " + ', '))');
  }
}

function adaptUrl(script: Script, call: NewExpression): void {
  const [name, base] = call.arguments;
  if (!name || !base || !isChain(base, 'import.meta.url')) return;
  const literal = literalText(name);
  const isForBrowser =
    literal === undefined
      ? !isSearchable(name) || hasNoFolder(script, name)
      : FOLDER.test(literal) || isForServer(script, literal);
  // Rspack leaves the call alone unless its second argument is exactly `import.meta.url`.
  if (isForBrowser || hasComment(script, call, name, VITE_IGNORE))
    wrap(script, base, 'String(', ')');
  // For a name that it searches for, Rspack gives a string where a URL is due.
  else if (literal === undefined) wrap(script, call, 'new URL(', ')');
}

/** Rspack would search the importer's whole folder for a name that does not start with a path. */
export const computedNames: ScriptPass = {
  sign: /import(Scripts|\s*[(./])/,
  apply(script) {
    if (script.text.includes('importScripts')) refuseImportScripts(script);
    for (const node of script.nodes) {
      if (node.type === 'ImportExpression') adaptImport(script, node);
      if (node.type === 'NewExpression' && isChain(node.callee, 'URL')) adaptUrl(script, node);
    }
  },
};
