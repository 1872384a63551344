// Reads the tags of calmjs-runtime out of a Django or Jinja template, without rendering it.
import { splitLines } from '@calmjs/core/internal/files';
import { literalIn, STRING, splitAt, stringIn } from './template-literals.js';

export interface NameInTemplate {
  readonly tag: 'calmjs' | 'calmjs_island' | 'calmjs_url';
  readonly name: string;
  readonly line: number;
}

export interface IslandTag {
  readonly name: string;
  readonly line: number;
  /** A `literal` is the value as TypeScript, where the template writes it out. */
  readonly props: readonly { readonly name: string; readonly literal: string | undefined }[];
  /** A dict may give it any other prop. */
  readonly hasDict: boolean;
}

const PARTS = /\{#.*?#\}|\{%[-+]?(?<statement>.*?)[-+]?%\}|\{\{(?<expression>.*?)\}\}/gs;
/** In Django each is on one line, so the `{#` of a minified `{#menu{…}}` starts no comment. */
const DJANGO_PARTS = new RegExp(PARTS.source.replaceAll('.*?', '[^\\n]*?'), 'g');
const IS_DJANGO = /\{%\s*load\s/;
/** Django's arguments are divided by spaces. */
const WORDS = new RegExp(String.raw`(?:${STRING}|\S)+`, 'gs');
const JINJA_TOKENS = new RegExp(String.raw`${STRING}|[\w.]+|\S`, 'gs');
const TAG = /^(calmjs|calmjs_url|calmjs_island)(?:(?<=island)_block)?$/;
const UNRENDERED = new Set(['comment', 'verbatim', 'raw']);
/** The keywords of an island's tag that are no props. */
const OPTIONS = new Set(['load', 'nonce']);

type Token = { readonly text: string; readonly index: number };

const tokensOf = (code: string, pattern: RegExp, offset: number): Token[] =>
  [...code.matchAll(pattern)].map(({ 0: text, index }) => ({ text, index: index + offset }));

/** One use of a tag. An argument is one word in Django, and any number of tokens in Jinja. */
interface Use {
  readonly tag: NameInTemplate['tag'];
  readonly positional: readonly (readonly Token[])[];
  readonly keywords: ReadonlyMap<string, readonly Token[]>;
  readonly isJinja: boolean;
  /** Its end was not found, so it may have more arguments. */
  readonly isCutShort: boolean;
}

const tagNamed = (text = '') => TAG.exec(text)?.[1] as NameInTemplate['tag'] | undefined;

function djangoUses([first, ...words]: readonly Token[]): Use[] {
  const tag = tagNamed(first?.text);
  if (!tag) return [];
  const positional: Token[][] = [];
  const keywords = new Map<string, Token[]>();
  for (const word of words.at(-2)?.text === 'as' ? words.slice(0, -2) : words) {
    const [, name, text = ''] = /^(\w+)=(.*)/s.exec(word.text) ?? [];
    if (name) keywords.set(name, [{ ...word, text }]);
    else positional.push([word]);
  }
  return [{ tag, positional, keywords, isJinja: false, isCutShort: false }];
}

const isKeyword = ([, second, third]: readonly Token[]): boolean =>
  second?.text === '=' && third?.text !== '=';

const jinjaUses = (tokens: readonly Token[]): Use[] =>
  tokens.flatMap(({ text }, at) => {
    const tag = tagNamed(text);
    if (!tag || tokens[at + 1]?.text !== '(') return [];
    const { parts, isClosed } = splitAt(tokens.slice(at + 2), ',');
    const keywords = new Map(
      parts.filter(isKeyword).map((part) => [part[0]?.text ?? '', part.slice(2)]),
    );
    const positional = parts.filter((part) => !isKeyword(part));
    return { tag, positional, keywords, isJinja: true, isCutShort: !isClosed };
  });

function usesIn(template: string): Use[] {
  const uses: Use[] = [];
  let awaitedEnd: string | undefined;
  const parts = template.matchAll(IS_DJANGO.test(template) ? DJANGO_PARTS : PARTS);
  for (const { 0: whole, groups: { statement, expression } = {}, index } of parts) {
    const code = statement ?? expression ?? '';
    const offset = index + whole.indexOf(code);
    const words = statement ? tokensOf(code, WORDS, offset) : [];
    const command = words[0]?.text ?? '';
    const spelling = words.map(({ text }) => text).join(' ');
    if (awaitedEnd) {
      if (spelling === awaitedEnd) awaitedEnd = undefined;
    } else if (UNRENDERED.has(command)) {
      awaitedEnd = `end${command === 'verbatim' ? spelling : command}`;
    } else {
      uses.push(...djangoUses(words), ...jinjaUses(tokensOf(code, JINJA_TOKENS, offset)));
    }
  }
  return uses;
}

/** An argument that is one string, with its line. */
function writtenName(template: string, [token, ...more]: readonly Token[] = []) {
  const name = token && more.length === 0 ? stringIn(token.text) : undefined;
  if (!token || name === undefined) return [];
  return [{ name, line: splitLines(template.slice(0, token.index)).length }];
}

/** The names that are written out. One that is computed cannot be known. */
export const namesInTemplate = (template: string): NameInTemplate[] =>
  usesIn(template).flatMap(({ tag, positional }) =>
    (tag === 'calmjs' ? positional : positional.slice(0, 1))
      .flatMap((argument) => writtenName(template, argument))
      .map((found) => ({ tag, ...found })),
  );

/** The tags that place an island by a name that is written out. */
export const islandsInTemplate = (template: string): IslandTag[] =>
  usesIn(template).flatMap(({ tag, positional, keywords, isJinja, isCutShort }) => {
    if (tag !== 'calmjs_island') return [];
    const props = [...keywords]
      .filter(([name]) => !OPTIONS.has(name))
      .map(([name, value]) => ({ name, literal: literalIn(value, isJinja) }));
    const hasDict = positional.length > 1 || isCutShort;
    return writtenName(template, positional[0]).map((found) => ({ ...found, props, hasDict }));
  });
