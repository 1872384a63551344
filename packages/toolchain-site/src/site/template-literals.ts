// The values that are written out in a template's tag.
import type { Json } from '@calmjs/core';

export const STRING = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'`;
const IS_STRING = new RegExp(`^(?:${STRING})$`, 's');
const TRANSLATED = new RegExp(String.raw`^_\((?:${STRING})\)$`, 's');
const NUMBER = /^[-+]?\d+(\.\d+)?$/;
const CONSTANTS = new Map<string, Json>([
  ['True', true],
  ['False', false],
  ['None', null],
]);
const JINJA_CONSTANTS = new Map([...CONSTANTS].map(([name, value]) => [name.toLowerCase(), value]));

export const stringIn = (text: string): string | undefined =>
  IS_STRING.test(text) ? text.slice(1, -1).replace(/\\(["'\\])/g, '$1') : undefined;

const scalarIn = (text: string): Json | undefined =>
  NUMBER.test(text) ? Number(text) : (stringIn(text) ?? CONSTANTS.get(text));

/** Divides tokens at each `divider` that stands in no brackets. */
export function splitAt<T extends { readonly text: string }>(
  tokens: readonly T[],
  divider: string,
) {
  const parts: T[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(/^[([{]$/.test(token.text)) - Number(/^[)\]}]$/.test(token.text));
    if (depth < 0) return { parts: parts.filter(({ length }) => length > 0), isClosed: true };
    if (depth === 0 && token.text === divider) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return { parts: parts.filter(({ length }) => length > 0), isClosed: false };
}

type Tokens = readonly { readonly text: string }[];

function jinjaValue(tokens: Tokens): Json | undefined {
  const whole = tokens.map(({ text }) => text).join('');
  const brackets = `${tokens[0]?.text}${tokens.at(-1)?.text}`;
  if (brackets !== '[]' && brackets !== '{}')
    return JINJA_CONSTANTS.has(whole) ? JINJA_CONSTANTS.get(whole) : scalarIn(whole);
  const { parts, isClosed } = splitAt(tokens.slice(1, -1), ',');
  // As in `[1][0]`, the first bracket has closed before the end.
  if (isClosed) return undefined;
  if (brackets === '[]') {
    const items = parts.map(jinjaValue);
    return items.every((item) => item !== undefined) ? items : undefined;
  }
  const pairs = parts.map((part) => splitAt(part, ':').parts.map(jinjaValue));
  const isKnown = pairs.every(([key, value]) => key !== undefined && value !== undefined);
  return isKnown ? Object.fromEntries(pairs) : undefined;
}

/** The value as an expression of TypeScript. Undefined if only rendering can tell. */
export function literalIn(tokens: Tokens, isJinja: boolean): string | undefined {
  const whole = tokens.map(({ text }) => text).join('');
  if (TRANSLATED.test(whole)) return 'String()';
  return JSON.stringify(isJinja ? jinjaValue(tokens) : scalarIn(whole));
}
