// Edits to the text of a package.json that leave the rest of it as it is.
import { readFileSync } from 'node:fs';
import { isFile, nodeAt, readText } from '@calmjs/core/internal/files';
import type { Node } from 'jsonc-parser';

const BYTE_ORDER_MARK = '\uFEFF';

/** The text of a package.json, or that of a new one. */
export const manifestText = (file: string): string =>
  isFile(file) ? readText(file) : '{\n  "private": true\n}\n';

/** An edited text as its file has to hold it, which is with the byte-order mark if it had one. */
export const asSaved = (file: string, text: string): string =>
  isFile(file) && readFileSync(file, 'utf8').startsWith(BYTE_ORDER_MARK)
    ? BYTE_ORDER_MARK + text
    : text;

const endOf = ({ offset, length }: Node): number => offset + length;
const splice = (text: string, from: number, to: number, inserted = ''): string =>
  text.slice(0, from) + inserted + text.slice(to);

/** An object with one property, `depth` levels down, indented as the rest of the text is. */
function objectWith(text: string, property: string, depth: number): string {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const step = /\n([ \t]+)"/.exec(text)?.[1];
  if (depth > 0 && !step) return `{${property}}`;
  const indent = (levels: number): string => newline + (step ?? '  ').repeat(levels);
  return `{${indent(depth + 1)}${property}${indent(depth)}}`;
}

/** Adds a property to an object, laid out as its neighbours are. */
function insert(text: string, object: Node, depth: number, name: string, json: string): string {
  const colon = /"(\s*:\s*)["{[\w]/.exec(text)?.[1] ?? ': ';
  const property = JSON.stringify(name) + colon + json;
  const properties = object.children ?? [];
  const last = properties.at(-1);
  if (!last) return splice(text, object.offset, endOf(object), objectWith(text, property, depth));
  const spaceBefore = /\s*$/.exec(text.slice(0, last.offset))?.[0] ?? '';
  const gap = spaceBefore || (properties.length === 1 && colon.endsWith(' ') ? ' ' : '');
  // Package managers keep the names of a section sorted.
  const comesLater = (item: Node): boolean =>
    String(item.children?.[0]?.value).localeCompare(name, 'en') > 0;
  const next = depth > 0 && properties.find(comesLater);
  return next
    ? splice(text, next.offset, next.offset, `${property},${gap}`)
    : splice(text, endOf(last), endOf(last), `,${gap}${property}`);
}

function withJson(text: string, keys: readonly string[], json: string): string {
  const present = nodeAt(text, keys);
  if (present) return splice(text, present.offset, endOf(present), json);
  const parentKeys = keys.slice(0, -1);
  const parent = nodeAt(text, parentKeys);
  if (parent?.type !== 'object') return withJson(withJson(text, parentKeys, '{}'), keys, json);
  return insert(text, parent, parentKeys.length, keys.at(-1) ?? '', json);
}

/** Sets the string under these keys, and makes the objects on the way to it. */
export const withValue = (text: string, keys: readonly string[], value: string): string =>
  withJson(text, keys, JSON.stringify(value));

/** An object that this leaves empty goes too, as a section does under npm. */
export function withoutValue(text: string, keys: readonly string[]): string {
  const property = nodeAt(text, keys)?.parent;
  const object = property?.parent;
  if (!property || !object?.children) return text;
  const index = object.children.indexOf(property);
  const next = object.children[index + 1];
  // A merge may have left the key there twice.
  if (next) return withoutValue(splice(text, property.offset, next.offset), keys);
  const previous = object.children[index - 1];
  if (previous) return withoutValue(splice(text, endOf(previous), endOf(property)), keys);
  return keys.length > 1
    ? withoutValue(text, keys.slice(0, -1))
    : splice(text, object.offset, endOf(object), '{}');
}
