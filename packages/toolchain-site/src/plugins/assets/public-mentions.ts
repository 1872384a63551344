// The paths from the root that a script's strings hold. The code is compiled, so that the markup of
// every language is in plain strings.
import type { Node } from '@babel/types';
import { isCall, isMember, nameIn } from '../scripts/pass.js';

export interface Mention {
  /** As it is written. Between two parts stands something that is computed. */
  readonly parts: readonly string[];
  readonly isServiceWorker: boolean;
  /** It may be only the end of an address, as in `base + '/logo.svg'`. */
  readonly isAppended: boolean;
}

const COMPUTED = '\0';

/** A path from the root, as a whole string or as an attribute's value or a `url()` in one. */
export const ADDRESS = /(?<=^|["'(=]|, )\/[^\s"'`()<>?#,\\]+/g;
/** Where quotes say where it ends, it may have spaces. */
const SPACED_ADDRESS = /(?<=^|["'])\/[^"'<>?#\s]+( [^"'<>?#\s]+)+/g;

const addressesIn = (text: string): string[] =>
  [ADDRESS, SPACED_ADDRESS].flatMap((pattern) => text.match(pattern) ?? []);

/** The node of a name that Rspack follows. */
function requestIn(node: Node): Node | null | undefined {
  if ('source' in node) return node.source;
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return undefined;
  const callee = node.callee.type === 'Identifier' && node.callee.name;
  const [name, base] = node.arguments;
  const isFromModule = base?.type === 'MemberExpression' && base.object.type === 'MetaProperty';
  return callee === 'require' || (callee === 'URL' && isFromModule) ? name : undefined;
}

function serviceWorkerIn(node: Node): Node | undefined {
  if (!isCall(node) || !isMember(node.callee) || nameIn(node.callee) !== 'register')
    return undefined;
  return nameIn(node.callee.object) === 'serviceWorker' ? node.arguments[0] : undefined;
}

/** What an expression joins. For old browsers, a template is compiled to `concat`. */
function piecesOf(node: Node): Node[] | undefined {
  if (node.type === 'TemplateLiteral')
    return node.quasis.flatMap((quasi, at) => [quasi, ...node.expressions.slice(at, at + 1)]);
  if (node.type === 'BinaryExpression' && node.operator === '+') return [node.left, node.right];
  const isConcat = isCall(node) && isMember(node.callee) && nameIn(node.callee) === 'concat';
  return isConcat && isMember(node.callee) ? [node.callee.object, ...node.arguments] : undefined;
}

function textOf(node: Node): string | undefined {
  if (node.type === 'StringLiteral') return node.value;
  return node.type === 'TemplateElement' ? (node.value.cooked ?? '') : undefined;
}

/** Adds the joins inside it to `inner`. With a loop, since generated code joins thousands. */
function joinedText(join: Node, inner: Set<Node>): string {
  let text = '';
  const waiting = [join];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    const pieces = piecesOf(node);
    if (pieces) waiting.push(...pieces.reverse());
    else text += textOf(node) ?? COMPUTED;
    inner.add(node);
  }
  return text;
}

/** `nodes` has parents first. */
export function mentionsIn(nodes: readonly Node[]): Mention[] {
  const followed = new Set(nodes.map(requestIn));
  const registered = new Set(nodes.map(serviceWorkerIn));
  const appended = new Set(nodes.flatMap((node) => piecesOf(node)?.slice(1) ?? []));
  const inner = new Set<Node>();
  const unwanted = new Set<Node>();
  function addressesOf(node: Node): string[] {
    if (unwanted.has(node)) return [];
    if (followed.has(node)) {
      joinedText(node, unwanted);
      return [];
    }
    if (!piecesOf(node) || inner.has(node)) return addressesIn(textOf(node) ?? '');
    // `/${name}` could be anything.
    return addressesIn(joinedText(node, inner)).filter(
      (address) => address.includes(COMPUTED) && /[\p{L}\d]/u.test(address),
    );
  }
  return nodes.flatMap((node) =>
    addressesOf(node).map((address) => ({
      parts: address.split(/\0+/),
      isServiceWorker: registered.has(node),
      isAppended: appended.has(node) && !!textOf(node)?.startsWith(address),
    })),
  );
}

/** Whether the parts, with anything between them, can make the address. */
export function canMake([first = '', ...rest]: readonly string[], address: string): boolean {
  const last = rest.pop() ?? '';
  let at = first.length;
  for (const part of rest) {
    const found = address.indexOf(part, at + 1);
    if (found < 0) return false;
    at = found + part.length;
  }
  return address.startsWith(first) && address.endsWith(last) && at < address.length - last.length;
}
