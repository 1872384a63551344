import { loadAcorn } from './parse.js';

/** The strings that a file starts with, such as `use strict`. What follows may be in any dialect. */
export function directivesOf(code: string): string[] {
  const { tokenizer, tokTypes } = loadAcorn();
  const found: string[] = [];
  try {
    for (const { type, start, end } of tokenizer(code, { ecmaVersion: 'latest' })) {
      if (type === tokTypes.string) found.push(code.slice(start + 1, end - 1));
      else if (type !== tokTypes.semi) break;
    }
  } catch {
    // A token of another dialect, such as a decorator's, ends them too.
  }
  return found;
}
