import { printParseErrorCode, visit } from 'jsonc-parser';
import { CalmjsError, errorMessage, pointAt } from '../base/errors.js';
import { nodeAt } from './json-tree.js';
import { splitLines } from './text.js';

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;
export interface JsonObject {
  readonly [key: string]: Json;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** `object[key]`, blind to what every object inherits. */
export function ownValue<T>(object: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

function faultName(code: string, before: string): string {
  if (code === 'InvalidCommentToken') return 'JSON cannot hold comments';
  if (code.endsWith('Expected') && before.trimEnd().endsWith(',')) {
    return 'a value must follow the comma (JSON has no trailing commas)';
  }
  return code.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase();
}

/** JSON.parse does not always say where the fault is. */
function describeFault(text: string, file: string): string | undefined {
  let description: string | undefined;
  const onError = (code: number, offset: number, _: number, line: number, column: number): void => {
    description ??=
      `${file}:${line + 1}: invalid JSON: ` +
      `${faultName(printParseErrorCode(code), text.slice(0, offset))}\n` +
      pointAt(splitLines(text)[line] ?? '', column);
  };
  try {
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // Nested too deeply for the visitor; the caller falls back on the engine's message.
  }
  return description;
}

export function parseJson(text: string, file: string): Json {
  if (text.trim() === '') throw new CalmjsError(`${file}: invalid JSON: the file is empty`);
  try {
    return JSON.parse(text) as Json;
  } catch (error) {
    throw new CalmjsError(
      describeFault(text, file) ?? `${file}: invalid JSON: ${errorMessage(error)}`,
    );
  }
}

export function parseJsonObject(text: string, file: string): JsonObject {
  const value = parseJson(text, file);
  if (!isJsonObject(value)) throw new CalmjsError(`${file}:1: expected a JSON object`);
  return value;
}

/** The line, from 1, on which the value under these keys starts. */
export function lineOfValue(text: string, keys: readonly string[]): number {
  const offset = nodeAt(text, keys)?.offset ?? 0;
  return splitLines(text.slice(0, offset)).length;
}

/** Orders by code unit, so that the result does not depend on the locale. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

// JSON.stringify cannot sort: it puts keys such as "10" first, in numeric order.
function formatValue(value: Json, indent: string, unsorted: readonly string[] | 'all'): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const inner = `${indent}    `;
  const below = (key: string): [] | 'all' =>
    unsorted === 'all' || unsorted.includes(key) ? 'all' : [];
  const items = isJsonObject(value)
    ? Object.entries(value)
        .sort(([a], [b]) => (unsorted === 'all' ? 0 : compareText(a, b)))
        .map(([key, item]) => `${JSON.stringify(key)}: ${formatValue(item, inner, below(key))}`)
    : value.map((item) => formatValue(item, inner, below('')));
  const [open, close] = isJsonObject(value) ? '{}' : '[]';
  if (items.length === 0) return `${open}${close}`;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

/**
 * Sorted keys, four spaces and ASCII only, as Python's `json.dumps` would write it. What is under
 * the top-level keys in `unsorted` keeps its order.
 */
export function formatJson(value: Json, unsorted: readonly string[] = []): string {
  const escaped = (char: string): string =>
    `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${formatValue(value, '', unsorted).replace(/[\u007f-\uffff]/g, escaped)}\n`;
}
