// Reads which keywords a setup.py passes, without running it.
const STRING = String.raw`"""(?:\\[^]|[^\\])*?"""|'''(?:\\[^]|[^\\])*?'''|"(?:\\[^]|[^\\"\n])*"|'(?:\\[^]|[^\\'\n])*'`;
const TOKEN = new RegExp(String.raw`#.*|${STRING}|\w+|[=!<>]=|\S`, 'g');
const EMPTY = /^(None|\[\]|\{\}|\(\)|''|"")[,)}]/;

export interface PassedKeyword {
  readonly keyword: string;
  readonly line: number;
  /** Otherwise it is a key of a dict, which may or may not reach `setup()`. */
  readonly isArgument: boolean;
}

export function passedKeywords(source: string, keywords: readonly string[]): PassedKeyword[] {
  const tokens = [...source.matchAll(TOKEN)].filter(([text]) => !text.startsWith('#'));
  const text = (from: number, count = 1): string =>
    tokens
      .slice(Math.max(0, from), from + count)
      .map(([token]) => token)
      .join('');
  const calls: string[] = [];
  const found: PassedKeyword[] = [];
  for (const [index, { 0: token, index: offset }] of tokens.entries()) {
    if (/^[([{]$/.test(token)) calls.push(text(index - 2) === 'def' ? '' : text(index - 1, 2));
    else if (/^[)\]}]$/.test(token)) calls.pop();
    const keyword = token.replace(/^['"]|['"]$/g, '');
    if (!keywords.includes(keyword)) continue;
    const isName = keyword === token;
    const isGiven = isName
      ? text(index + 1) === '=' && /^(setup|dict|update)\($/.test(calls.at(-1) ?? '')
      : text(index + 1) === ':' || text(index + 1, 2) === ']=';
    if (!isGiven || EMPTY.test(text(index + 2, 3))) continue;
    const line = source.slice(0, offset).split(/\r\n?|\n/).length;
    found.push({ keyword, line, isArgument: isName && calls.at(-1) === 'setup(' });
  }
  return found;
}
