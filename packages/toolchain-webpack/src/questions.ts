/** What generated code asks the router for, where a name could mean something else to webpack. */
export type Question =
  /** A function that loads what a computed name, with these fixed texts in it, turns out to be. */
  | { readonly ask: 'import' | 'require'; readonly texts: readonly string[] }
  /** The same for a `new URL()`. */
  | { readonly ask: 'urls'; readonly texts: readonly string[] }
  | { readonly ask: 'url'; readonly specifier: string }
  | { readonly ask: 'external'; readonly name: string; readonly from: 'modules' | 'global' };

const PREFIX = '__calmjs__/ask/';

/** As a string literal. */
export const requestFor = (question: Question): string =>
  `"${PREFIX}${Buffer.from(JSON.stringify(question)).toString('hex')}"`;

export function questionIn(request: string): Question | undefined {
  if (!request.startsWith(PREFIX)) return undefined;
  return JSON.parse(Buffer.from(request.slice(PREFIX.length), 'hex').toString());
}
