// Whether a file is an ES module or an older script is for the language's grammar to say.
import type { Node } from '@babel/types';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { toStrict } from '@calmjs/parse/internal';
import { initSync, parse as lex } from 'es-module-lexer';
import type { SourceFile } from '../../site/site.js';
import { isOverflow, refuseDepth } from './depth-limit.js';
import { addAtTop, isCall, isChain, isMember, rangeOf, type ScriptPass } from './pass.js';

const AS_CLASSIC =
  "An entry runs as ES modules. Mend this, or import the file from an entry that starts with 'use classic'.";

/** Undefined for what the lexer cannot read, such as some JSX. */
function tryLex(text: string) {
  initSync();
  try {
    return lex(text);
  } catch {
    return undefined;
  }
}

const COMMENT = /\/\/.*[\r\n]|\/\*[^*]*\*+([^/*][^*]*\*+)*\//;
const IMPORT_OR_EXPORT = /import(\s*[{*'"]|\s+\w)|export\s/;

/** Matches all but the scripts whose first statement shows that they are ES modules. */
export const MAY_BE_OLDER_SCRIPT = new RegExp(
  `^(?!\\s*((${COMMENT.source})\\s*)*(${IMPORT_OR_EXPORT.source}))`,
);

/** Where this says no, its callers parse. */
export const hasModuleSyntax = (text: string): boolean =>
  !MAY_BE_OLDER_SCRIPT.test(text) || !!tryLex(text)?.[3];

export const staticImports = (text: string): string[] =>
  (tryLex(text)?.[0] ?? []).flatMap(({ n, d }) => (n && d === -1 ? n : []));

export const lazyImports = (text: string): string[] =>
  (tryLex(text)?.[0] ?? []).flatMap(({ n, d }) => (n && d >= 0 ? n : []));

/** Whether it reads what only a bundler puts in `import.meta`. With `?.` it is ready for nothing. */
export const usesViteMeta = (text: string): boolean =>
  !!tryLex(text)?.[0].some(
    ({ d, e }) => d === -2 && /^\.(env\.|glob\()/.test(text.slice(e, e + 6)),
  );

/** An older script that has none of this does the same in strict mode. */
const MAY_BE_SLOPPY = /\b(this|for)\b|(^|[;,(){}\n])[ \t]*[\w$]+\s*=/;

/** Every chunk is an ES module, and so in strict mode. An older script may count on not being. */
export function inStrictMode(source: SourceFile): string {
  const { file, text } = source;
  if (!/\.c?js$/.test(file) || hasModuleSyntax(text)) return text;
  try {
    return toStrict(text, file, (hazard) =>
      source.refuse({ message: `${hazard} in strict mode`, hint: AS_CLASSIC }),
    );
  } catch (error) {
    if (isOverflow(error) && MAY_BE_SLOPPY.test(text)) refuseDepth(source);
    // Any other fault may be JSX, which is for SWC to judge.
    if (!/strict mode|Invalid number/.test(errorMessage(error))) return text;
    throw new CalmjsError(errorMessage(error), { hint: AS_CLASSIC });
  }
}

export const isImportOrExport = ({ type }: Node): boolean =>
  /^(Import|Export\w+|TSImportEquals)Declaration$|^TSExportAssignment$/.test(type);

/** Whether the node exports something in the way of CommonJS or AMD. */
export const isOlderExport = (node: Node): boolean =>
  isChain(node, 'module.exports') ||
  (isMember(node) && isChain(node.object, 'exports')) ||
  (isCall(node) && isChain(node.callee, 'define'));

const isAwait = (node: Node): boolean =>
  node.type === 'AwaitExpression' ||
  (node.type === 'ForOfStatement' && node.await) ||
  (node.type === 'VariableDeclaration' && node.kind === 'await using');

export function hasTopLevelAwait(nodes: readonly Node[]): boolean {
  const functions = nodes.filter((node) => 'async' in node && node.async).map(rangeOf);
  return nodes
    .filter(isAwait)
    .map(rangeOf)
    .some(([at]) => !functions.some(([start, end]) => start <= at && at < end));
}

/** `import.meta` makes a module too, but not for Rspack. */
function importsOrExports(text: string): boolean {
  const [imports = [], exports = []] = tryLex(text) ?? [];
  return exports.length > 0 || imports.some(({ d }) => d === -1);
}

/** Rspack knows an ES module by `import` and `export` alone, and at a `for await` only by those before it. */
export const topLevelAwait: ScriptPass = {
  sign: /await/,
  mayApply: ({ file, text }) =>
    !/\.c[jt]s$/.test(file) && (/\bfor\s+await\b/.test(text) || !importsOrExports(text)),
  apply(script) {
    if (hasTopLevelAwait(script.nodes)) addAtTop(script, 'export {};');
  },
};
