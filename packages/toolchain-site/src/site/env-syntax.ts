// The syntax of a .env file. It is that of python-dotenv, with which the server reads the same file.

export interface Assignment {
  readonly name: string;
  /** Before `${NAME}` is expanded. Undefined for a name with no equals sign. */
  readonly value: string | undefined;
  /** The value is in single quotes, so nothing in it is expanded. */
  readonly isLiteral: boolean;
  /** A quote is not closed, or text follows it. python-dotenv skips such a line. */
  readonly isMalformed: boolean;
  readonly line: number;
}

const NAME = /\s*(?:export[^\S\n]+)?(?:'([^']+)'|([^=#\s]+))?[^\S\n]*/y;
const EQUALS_SIGN = /=[^\S\n]*/y;
const QUOTED_VALUE = /'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"/sy;
const REST_OF_LINE = /[^\n]*/y;

const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

function unquote([, single, double = '']: RegExpExecArray): string {
  if (single !== undefined) return single.replace(/\\([\\'])/g, '$1');
  return double.replace(/\\([\\'"abfnrtv])/g, (_, letter: string) => ESCAPES[letter] ?? letter);
}

/** In a value without quotes, a `#` starts a comment only after white space. */
const withoutComment = (text: string): string => text.replace(/\s#.*/s, '').trim();

export function parseEnvFile(content: string): Assignment[] {
  const text = content.replace(/\r\n?/g, '\n');
  const assignments: Assignment[] = [];
  let position = 0;
  let line = 1;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    const [taken = ''] = match ?? [];
    position += taken.length;
    line += taken.split('\n').length - 1;
    return match;
  }

  while (position < text.length) {
    const [, quotedName, plainName] = take(NAME) ?? [];
    const firstLine = line;
    const sign = take(EQUALS_SIGN);
    const quoted = sign && take(QUOTED_VALUE);
    const [rest = ''] = take(REST_OF_LINE) ?? [];
    const name = quotedName ?? plainName;
    if (name === undefined) continue;

    const isPlain = sign && !quoted && !/^['"]/.test(rest);
    const plainValue = isPlain ? withoutComment(sign[0].slice(1) + rest) : undefined;
    assignments.push({
      name,
      value: quoted ? unquote(quoted) : plainValue,
      isLiteral: quoted?.[1] !== undefined,
      isMalformed: !isPlain && !/^\s*(#|$)/.test(rest),
      line: firstLine,
    });
  }
  return assignments;
}
