// The module `calmjs/i18n`, whose functions behave as those of Django's JavaScriptCatalog.
import { dataWith, type Rule } from './data.js';

/** Works out a plural rule, which is an expression of C. */
function evaluate(rule: Rule | undefined, n: number): number {
  if (typeof rule !== 'object') return rule === 'n' ? n : (rule ?? 0);
  const [a, b, c] = [rule[1], rule[2], rule[3]].map((operand) => evaluate(operand, n)) as [
    number,
    number,
    number,
  ];
  const results: Record<string, number | boolean> = {
    '?': a ? b : c,
    '||': a || b,
    '&&': a && b,
    '==': a === b,
    '!=': a !== b,
    '<': a < b,
    '<=': a <= b,
    '>': a > b,
    '>=': a >= b,
    '+': a + b,
    '-': a - b,
    '*': a * b,
    '/': Math.floor(a / b),
    '%': a % b,
  };
  return Number(results[rule[0]]);
}

/** A key is as in a .mo file: "\x04" follows a context, and "\0" a message that has plural forms. */
function translate(key: string, count?: number): string | undefined {
  const data = dataWith('messages', key);
  const translation = data?.messages[key] ?? undefined;
  if (typeof translation !== 'object') return translation;
  return translation[1 + evaluate(data?.rules[translation[0]], Number(count))] as
    | string
    | undefined;
}

export const gettext = (message: string): string => translate(message) ?? message;

export const pgettext = (context: string, message: string): string =>
  translate(`${context}\x04${message}`) ?? message;

export const ngettext = (singular: string, plural: string, count: number): string =>
  translate(`${singular}\0`, count) ?? (+count === 1 ? singular : plural);

export const npgettext = (context: string, singular: string, plural: string, count: number) =>
  translate(`${context}\x04${singular}\0`, count) ?? ngettext(singular, plural, count);

/** Fills each `%s` from a list, or with `isNamed` each `%(name)s` from an object. */
export function interpolate(format: string, values: object, isNamed?: boolean): string {
  let index = 0;
  return format.replace(isNamed ? /%\((\w+)\)s/g : /%s/g, (_, name) =>
    String((values as Record<string, unknown>)[isNamed ? name : index++]),
  );
}
