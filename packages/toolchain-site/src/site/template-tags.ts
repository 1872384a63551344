// Reads the tags of calmjs-runtime out of a Django or Jinja template, without rendering it.
import { splitLines } from '@calmjs/core/internal/files';

export interface NameInTemplate {
  readonly tag: 'calmjs' | 'calmjs_island' | 'calmjs_url';
  readonly name: string;
  readonly line: number;
}

const PARTS = /\{#.*?#\}|\{%[-+]?(?<statement>.*?)[-+]?%\}|\{\{(?<expression>.*?)\}\}/gs;
/** In Django each is on one line, so the `{#` of a minified `{#menu{…}}` starts no comment. */
const DJANGO_PARTS = new RegExp(PARTS.source.replaceAll('.*?', '[^\\n]*?'), 'g');
const IS_DJANGO = /\{%\s*load\s/;
const STRING = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'`;
const IS_STRING = new RegExp(`^(?:${STRING})$`, 's');
/** Django's arguments are divided by spaces. */
const WORDS = new RegExp(String.raw`(?:${STRING}|\S)+`, 'gs');
const JINJA_TOKENS = new RegExp(String.raw`${STRING}|[\w.]+|\S`, 'gs');
const TAG = /^(calmjs|calmjs_url|calmjs_island)(?:(?<=island)_block)?$/;
const UNRENDERED = new Set(['comment', 'verbatim', 'raw']);

type Token = { readonly text: string; readonly index: number };

const tokensOf = (code: string, pattern: RegExp, offset: number): Token[] =>
  [...code.matchAll(pattern)].map(({ 0: text, index }) => ({ text, index: index + offset }));

/** The arguments of a call that are one token each, by position. `tokens` follow its bracket. */
function jinjaArguments(tokens: readonly Token[]): (Token | undefined)[] {
  const found: (Token | undefined)[] = [];
  let [depth, start] = [0, 0];
  for (const [at, { text }] of tokens.entries()) {
    if (depth === 0 && /^[,)]$/.test(text)) {
      found.push(at === start + 1 ? tokens[start] : undefined);
      if (text === ')') break;
      start = at + 1;
    }
    depth += Number(/^[([{]$/.test(text)) - Number(/^[)\]}]$/.test(text));
  }
  return found;
}

type Use = readonly [tag: string | undefined, given: readonly (Token | undefined)[]];

const jinjaCalls = (tokens: readonly Token[]): Use[] =>
  tokens.flatMap(({ text }, at) =>
    TAG.test(text) && tokens[at + 1]?.text === '('
      ? [[text, jinjaArguments(tokens.slice(at + 2))] as const]
      : [],
  );

function usesIn(template: string): Use[] {
  const uses: Use[] = [];
  let awaited: string | undefined;
  const parts = template.matchAll(IS_DJANGO.test(template) ? DJANGO_PARTS : PARTS);
  for (const { 0: whole, groups: { statement, expression } = {}, index } of parts) {
    const code = statement ?? expression ?? '';
    const offset = index + whole.indexOf(code);
    const [first, ...rest] = statement ? tokensOf(code, WORDS, offset) : [];
    const words = [first, ...rest].map((word) => word?.text).join(' ');
    if (awaited) {
      if (words === awaited) awaited = undefined;
    } else if (first && UNRENDERED.has(first.text))
      awaited = `end${first.text === 'verbatim' ? words : first.text}`;
    else uses.push([first?.text, rest], ...jinjaCalls(tokensOf(code, JINJA_TOKENS, offset)));
  }
  return uses;
}

/** The names that are written out. One that is computed cannot be known. */
export function namesInTemplate(template: string): NameInTemplate[] {
  return usesIn(template).flatMap(([written = '', given]) => {
    const tag = TAG.exec(written)?.[1] as NameInTemplate['tag'] | undefined;
    if (!tag) return [];
    return (tag === 'calmjs' ? given : given.slice(0, 1)).flatMap((token) => {
      if (!token || !IS_STRING.test(token.text)) return [];
      const name = token.text.slice(1, -1).replace(/\\(["'\\])/g, '$1');
      return [{ tag, name, line: splitLines(template.slice(0, token.index)).length }];
    });
  });
}
