import { filter } from '@calmjs/parse';
import { applyEdits, parseLean, type Transformed } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { OUTPUT_NAME } from './compiler.js';

/** One entry of the bundle's table of modules, without its comma. */
interface Entry {
  readonly id: number;
  readonly start: number;
  readonly end: number;
}

const TABLE_START = 'var __webpack_modules__ = (';

/** By the layout alone, which is ten times faster than parsing. */
function scanEntries(code: string): Entry[] | undefined {
  const heads = [...code.matchAll(/\n(\d+)\([\w$, ]*\) \{\n/g)];
  const tableEnd = code.lastIndexOf(',\n\n});\n// The module cache');
  const entries = heads.map(({ 1: id, index }, at) => ({
    id: Number(id),
    start: index + 1,
    end: at + 1 < heads.length ? (heads[at + 1]?.index ?? 0) - 1 : tableEnd,
  }));
  // A bundle inside a module has the same layout, but its ids would not continue the count.
  const ids = new Set(entries.map(({ id }) => id));
  const isWhole = entries.every(
    ({ start, end }, at) => ids.has(at) && start < end && code.startsWith('},', end - 1),
  );
  return isWhole && entries.length > 0 ? entries : undefined;
}

function parseEntries(code: string): Entry[] {
  const start = code.indexOf(TABLE_START) + TABLE_START.length;
  const [table] = filter(parseLean(code, OUTPUT_NAME), (node) => node.start === start);
  if (table?.type !== 'ObjectExpression') return [];
  return table.properties.map((item) => ({
    ...item,
    id: Number.parseInt(code.slice(item.start, item.start + 20), 10),
  }));
}

/** Rspack lists modules by their paths, which differ between machines. Their ids do not. */
export function sortModules(bundle: Transformed, sourceMap: boolean): Transformed {
  const { code } = bundle;
  const entries = scanEntries(code) ?? parseEntries(code);
  // Each takes its comma and line break along, to behind the empty line that ends the table.
  const tableEnd = (entries.at(-1)?.end ?? 0) + 2;
  const edits = new MagicString(code);
  for (const { start, end } of entries.toSorted((a, b) => a.id - b.id)) {
    edits.move(start, end + 2, tableEnd + 1);
  }
  return applyEdits(edits, bundle, OUTPUT_NAME, sourceMap);
}
