// The declarations of `calmjs/urls` and `calmjs/i18n`.

/** What the check needs of a route in calmjs_runtime/names/routes.py. */
interface Route {
  readonly parts: readonly (string | Parameter)[];
  readonly fixed?: Readonly<Record<string, unknown>>;
  readonly hasQuery?: boolean;
  /** The application may fill in any argument. */
  readonly defaults?: object;
}

interface Parameter {
  readonly name: string;
  readonly isNumber?: boolean;
  readonly isText?: boolean;
}

/**
 * The check adds the application's names to `UrlArguments`, where it can load it. Editors offer
 * those of the last check, but take any other too, since a route may have been added since.
 */
export const NAME_HELPERS = `declare module 'calmjs/urls' {
  type UrlValue = string | number | bigint | boolean;
  type UrlNumber = number | bigint | \`\${number}\`;
  type UrlQuery = { readonly [key: string]: UrlValue | null | undefined | readonly UrlValue[] };
  interface UrlArguments {}
  interface UrlCheck {}
  type UrlName = keyof UrlArguments | ('refusesOthers' extends keyof UrlCheck ? never : string & {});
  /** The address of a named route, as the application would give it. The name has to be written out. */
  function url<Name extends UrlName>(
    name: Name,
    ...given: Name extends keyof UrlArguments ? UrlArguments[Name] : [given?: UrlQuery | readonly UrlValue[]]
  ): string;
}

declare module 'calmjs/i18n' {
  function gettext(message: string): string;
  function ngettext(singular: string, plural: string, count: number): string;
  function pgettext(context: string, message: string): string;
  function npgettext(context: string, singular: string, plural: string, count: number): string;
  /** Fills each %s from a list. */
  function interpolate(format: string, values: readonly unknown[], isNamed?: false): string;
  /** Fills each %(name)s from an object. */
  function interpolate(format: string, values: object, isNamed: true): string;
}`;

/** Only the check is given this, when it has just loaded the application. */
export const NO_OTHER_URLS = `declare module 'calmjs/urls' {
  interface UrlCheck { refusesOthers: true }
}
`;

const typeOf = ({ isNumber, isText }: Parameter): string =>
  isNumber ? 'UrlNumber' : isText ? 'string' : 'UrlValue';

/** The types of the arguments that one route takes: by name, and in order. */
function argumentTypes(route: Route): { types: string[]; needsNone: boolean } {
  const { parts, fixed = {}, hasQuery } = route;
  const hasDefaults = route.defaults !== undefined;
  const parameters = parts.filter((part) => typeof part !== 'string');
  const members = new Map([
    ...Object.keys(fixed).map((name) => [name, '?: UrlValue'] as const),
    ...parameters.map((item) => [item.name, `${hasDefaults ? '?' : ''}: ${typeOf(item)}`] as const),
  ]);
  const named = [...members].map(([name, rest]) => `readonly ${JSON.stringify(name)}${rest}`);
  // TypeScript lets any object pass for `{}`.
  const exact = named.length > 0 ? `{ ${named.join('; ')} }` : 'Record<string, never>';
  const withQuery = named.length > 0 ? `${exact} & UrlQuery` : 'UrlQuery';
  return {
    types: [hasQuery ? withQuery : exact, `readonly [${parameters.map(typeOf).join(', ')}]`],
    needsNone: parameters.length === 0 || hasDefaults,
  };
}

/** `json` is the application's answer, with every route by its name. */
export function urlDeclarations(json: string): string {
  const { urls } = JSON.parse(json) as { urls: Record<string, readonly Route[]> };
  const members = Object.entries(urls).map(([name, routes]) => {
    const forms = routes.map(argumentTypes);
    const types = [...new Set(forms.flatMap((form) => form.types))].join(' | ') || 'never';
    const mark = forms.some(({ needsNone }) => needsNone) ? '?' : '';
    return `    ${JSON.stringify(name)}: [given${mark}: ${types}];`;
  });
  // In Flask, a name that starts with a dot is of the blueprint that serves the request.
  const isFlask = Object.values(urls).some((routes) => routes.some(({ hasQuery }) => hasQuery));
  if (isFlask) members.push(`    [relative: \`.\${string}\`]: [given?: UrlQuery];`);
  return `declare module 'calmjs/urls' {\n  interface UrlArguments {\n${members.join('\n')}\n  }\n}\n`;
}
