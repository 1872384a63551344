// Edits to the text of a package.json that leave the rest of it as it is.
import { parseJsonObject } from '@calmjs/core/internal/files';
import { sectionOf } from '@calmjs/core/internal/manifest';
import { findNodeAtLocation, type Node, parseTree } from 'jsonc-parser';

const endOf = ({ offset, length }: Node): number => offset + length;
const splice = (text: string, from: number, to: number, inserted = ''): string =>
  text.slice(0, from) + inserted + text.slice(to);

function nodeAt(text: string, keys: readonly string[]): Node | undefined {
  const root = parseTree(text);
  return root && findNodeAtLocation(root, [...keys]);
}

/** Adds a property to the object at `keys`, laid out as its neighbours are. */
function insert(text: string, keys: readonly string[], name: string, value: string): string {
  const object = nodeAt(text, keys);
  if (!object) return text;
  const properties = object.children ?? [];
  const colon = /"(\s*:\s*)["{[\w]/.exec(text)?.[1] ?? ': ';
  const property = JSON.stringify(name) + colon + value;
  const [first, last] = [properties[0], properties.at(-1)];
  if (!first || !last) {
    const [newline, step] = [text.includes('\r\n') ? '\r\n' : '\n', /\n([ \t]+)"/.exec(text)?.[1]];
    const isOneLine = keys.length > 0 && !step;
    const indent = (depth: number): string =>
      isOneLine ? '' : newline + (step ?? '  ').repeat(depth);
    return splice(
      text,
      object.offset,
      endOf(object),
      `{${indent(keys.length + 1)}${property}${indent(keys.length)}}`,
    );
  }
  const before = /\s*$/.exec(text.slice(0, last.offset))?.[0] ?? '';
  const gap = before || (properties.length === 1 && colon.endsWith(' ') ? ' ' : '');
  // Package managers keep the names of a section sorted.
  const next =
    keys.length > 0 &&
    properties.find((item) => String(item.children?.[0]?.value).localeCompare(name, 'en') > 0);
  return next
    ? splice(text, next.offset, next.offset, `${property},${gap}`)
    : splice(text, endOf(last), endOf(last), `,${gap}${property}`);
}

export function withDependency(text: string, section: string, name: string, range: string): string {
  const present = nodeAt(text, [section, name]);
  if (present) return splice(text, present.offset, endOf(present), JSON.stringify(range));
  const table = nodeAt(text, [section]);
  const withSection = !table
    ? insert(text, [], section, '{}')
    : table.type === 'object'
      ? text
      : splice(text, table.offset, endOf(table), '{}');
  return insert(withSection, [section], name, JSON.stringify(range));
}

function remove(text: string, keys: readonly string[]): string {
  const property = nodeAt(text, keys)?.parent;
  const object = property?.parent;
  if (!property || !object?.children) return text;
  const index = object.children.indexOf(property);
  const [previous, next] = [object.children[index - 1], object.children[index + 1]];
  if (next) return splice(text, property.offset, next.offset);
  if (previous) return splice(text, endOf(previous), endOf(property));
  return splice(text, object.offset, endOf(object), '{}');
}

/** A section that this leaves empty goes too, as it does under npm. */
export function withoutDependency(text: string, section: string, name: string): string {
  const edited = remove(text, [section, name]);
  const isEmptied =
    edited !== text && Object.keys(sectionOf(parseJsonObject(edited, ''), section)).length === 0;
  return isEmptied ? remove(edited, [section]) : edited;
}
