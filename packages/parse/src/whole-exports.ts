// Rspack drops each export of CommonJS that no importer names, even if another one uses it through `this`.

const captured = (text: string, pattern: RegExp): Set<string | undefined> =>
  new Set(Array.from(text.matchAll(pattern), ([, name]) => name));

/** Parsing all of npm's scripts would be slow, and a wrong yes only keeps code that is not used. */
export function mayUseExportsAsThis(text: string): boolean {
  if (!text.includes('exports.') || !text.includes('this')) return false;
  const exported = captured(text, /\bexports\.([\w$]+)\s*=/g);
  const holders = captured(text, /(?<![\w$.])([\w$]+)\s*=\s*this\s*[,;\n]/g).add('this');
  for (const [, holder, name] of text.matchAll(/(?<![\w$.])([\w$]+)\.([\w$]+)/g))
    if (holders.has(holder) && exported.has(name)) return true;
  return false;
}

/** At the end of a script. Rspack leaves the exports alone once it sees their object used whole. */
export const USE_EXPORTS_WHOLE = "\n;typeof exports == 'object' && exports;\n";
