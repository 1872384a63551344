import type { File, Node } from '@babel/types';
import { readTextSilently, splitLines } from '@calmjs/core/internal/files';
import type MagicString from 'magic-string';
import { languageOf } from '../../site/language.js';
import type { SourceFile } from '../../site/site.js';

/** A script with its syntax tree. Edits keep to their lines, so that errors and source maps hold. */
export interface Script extends SourceFile {
  readonly tree: File;
  /** Every node, parents first. */
  readonly nodes: readonly Node[];
  readonly edits: MagicString;
}

/** A look at scripts as they are written, before SWC compiles them. */
export interface ScriptPass {
  /**
   * The pass is run only on text that matches this, or with 'jsx' only on JSX files. Rspack tests all
   * the signs at once, so a pattern can have no flags and no back-references.
   */
  readonly sign: RegExp | 'jsx';
  /** Spares the parsing. It may say no only where the text cannot hold what the pass looks for. */
  mayApply?(source: SourceFile): boolean;
  apply(script: Script): void | Promise<void>;
}

export const rangeOf = ({ start, end }: Node): [number, number] => [start ?? 0, end ?? 0];

export const textOf = ({ text }: Script, node: Node): string => text.slice(...rangeOf(node));

/** The value of a string, or of a template with nothing computed in it. */
export function literalText(node: Node | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value;
  const isPlain = node?.type === 'TemplateLiteral' && node.expressions.length === 0;
  return isPlain ? node.quasis[0]?.value.cooked : undefined;
}

/** The name in `a.name`, `a['name']`, `{ name: a }` or `{ name() {} }`. */
export function nameIn(node: Node): string | undefined {
  if (node.type === 'ObjectProperty' || node.type === 'ObjectMethod')
    return keyName(node.key, node.computed);
  return isMember(node) ? keyName(node.property, node.computed) : undefined;
}

const keyName = (key: Node, isComputed: boolean): string | undefined =>
  key.type === 'Identifier' && !isComputed ? key.name : literalText(key);

export const isMember = (node: Node) =>
  node.type === 'MemberExpression' || node.type === 'OptionalMemberExpression';

export const isCall = (node: Node) =>
  node.type === 'CallExpression' || node.type === 'OptionalCallExpression';

/** What is left of `(a as B)!` when the types are gone. */
export const withoutTypes = (node: Node): Node =>
  node.type === 'TSAsExpression' ||
  node.type === 'TSSatisfiesExpression' ||
  node.type === 'TSNonNullExpression'
    ? withoutTypes(node.expression)
    : node;

/** Whether the node is a chain of names such as `import.meta.env`, however that is spelled. */
export function isChain(written: Node, chain: string): boolean {
  const node = withoutTypes(written);
  if (node.type === 'MetaProperty') return chain === `${node.meta.name}.${node.property.name}`;
  if (!isMember(node)) return node.type === 'Identifier' && node.name === chain;
  const dot = chain.lastIndexOf('.');
  return (
    dot > 0 && nameIn(node) === chain.slice(dot + 1) && isChain(node.object, chain.slice(0, dot))
  );
}

/** File and line, for a message. A component's script has been cut out or compiled by now. */
export function placeOf(script: Script, node: Node): string {
  const { site, file } = script;
  if (!languageOf(site.languages, file)) return `${file}:${node.loc?.start.line}`;
  const whole = readTextSilently(file);
  const at = whole.indexOf(textOf(script, node).split('\n')[0] ?? '');
  return at < 0 ? file : `${file}:${splitLines(whole.slice(0, at)).length}`;
}

export function replaceNode(script: Script, node: Node, code: string): void {
  script.edits.update(...rangeOf(node), code + textOf(script, node).replace(/[^\n]/g, ''));
}

/** Adds statements before the first, and after the comments and directives that have to lead. */
export function addAtTop({ tree, edits }: Script, code: string): void {
  const [first = tree.program] = tree.program.body;
  edits.appendLeft(rangeOf(first)[0], code);
}
