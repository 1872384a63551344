/** A `url()`, a string in `image-set()` or a top-level `@import` in compiled CSS. */
export interface Reference {
  readonly kind: 'import' | 'url';
  /** Without quotes and CSS escapes. */
  readonly url: string;
  readonly start: number;
  readonly end: number;
  /** Where its declaration or rule starts. */
  readonly statement: number;
  /** What follows an import's URL: a layer, `supports()` and media queries. */
  readonly conditions: string;
}

const STRING = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
const TOKEN = new RegExp(
  String.raw`/\*.*?\*/|\\.|(?<![\w-])url\(\s*(${STRING}|(?:[^()"'\\]|\\.)*?)\s*\)|(${STRING})|@[\w-]+|(?:image-set)?\(|[{};)]`,
  'gis',
);

function unquote(text: string): string {
  return (/^["']/.test(text) ? text.slice(1, -1) : text).replace(
    /\\(?:([\da-f]{1,6})\s?|(.))/gis,
    (_, hex: string | undefined, char: string) =>
      hex ? String.fromCodePoint(Math.min(Number.parseInt(hex, 16), 0x10ffff)) : char,
  );
}

/** Whether the browser would look for it beside the stylesheet. */
export const isLocal = (url: string): boolean =>
  url.startsWith('pkg:') || !/^([a-z][a-z\d+.-]*:|[/#?]|$)/i.test(url);

export function findReferences(css: string): Reference[] {
  if (!/url\(|@import|image-set\(/i.test(css)) return [];
  const references: Reference[] = [];
  const parentheses: string[] = [];
  let [depth, statement] = [0, 0];
  let rule: { name: string; start: number; first?: Reference } | undefined;

  function endStatement(at: number): void {
    const { name, start = 0, first } = rule ?? {};
    if (name === '@import' && first) {
      const conditions = css.slice(first.end, at).trim();
      const whole = { ...first, kind: 'import', start, end: at + 1, conditions } as const;
      references.push(depth === 0 ? whole : first);
    }
    [rule, statement] = [undefined, at + 1];
  }

  for (const { 0: token, 1: inUrl, 2: string, index: start } of css.matchAll(TOKEN)) {
    const written = inUrl ?? string;
    if (written !== undefined) {
      const end = start + token.length;
      const found = {
        kind: 'url',
        url: unquote(written),
        start,
        end,
        statement,
        conditions: '',
      } as const;
      // In another rule's prelude, as in @namespace and @supports, a URL is not fetched.
      if (rule) rule.first ??= found;
      else if (inUrl !== undefined || parentheses.at(-1) === 'image-set(') references.push(found);
    } else if (token.startsWith('@')) rule ??= { name: token.toLowerCase(), start };
    else if (token === ')') parentheses.pop();
    else if (/^[\w-]*\($/.test(token)) parentheses.push(token.toLowerCase());
    else if (/^[{};]$/.test(token) && parentheses.length === 0) {
      endStatement(start);
      depth += Number(token === '{') - Number(token === '}');
    }
  }
  endStatement(css.length);
  return references;
}

/** The rules that give inlined CSS the conditions of its `@import`, the outermost first. */
export function conditionRules(conditions: string): string[] {
  const [layerText = '', layer] = /^layer(?:\(([^)]*)\)|(?![\w-]))\s*/i.exec(conditions) ?? [];
  let rest = conditions.slice(layerText.length);
  const rules = layerText ? [`@layer ${layer ?? ''}`.trim()] : [];
  if (/^supports\(/i.test(rest)) {
    let [end, open] = ['supports'.length, 0];
    do open += Number(rest[end] === '(') - Number(rest[end] === ')');
    while (++end < rest.length && open > 0);
    rules.push(`@supports ${rest.slice('supports'.length, end)}`);
    rest = rest.slice(end).trim();
  }
  return rest ? [...rules, `@media ${rest}`] : rules;
}
