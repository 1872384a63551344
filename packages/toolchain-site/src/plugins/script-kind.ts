// Whether a file is an ES module or an older script is for the language's grammar to say.
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { toStrict } from '@calmjs/parse/internal';
import { initSync, parse as lex } from 'es-module-lexer';
import type { SourceFile } from '../site/language.js';
import type { ScriptPass } from './script.js';

/** Undefined for what the lexer cannot read, such as some JSX. */
function tryLex(text: string) {
  initSync();
  try {
    return lex(text);
  } catch {
    return undefined;
  }
}

/** Where this says no, its callers parse. */
export const hasModuleSyntax = (text: string): boolean => tryLex(text)?.[3] ?? false;

export const staticImports = (text: string): string[] =>
  (tryLex(text)?.[0] ?? []).flatMap(({ n, d }) => (n && d === -1 ? n : []));

/** Every chunk is in strict mode, and an older script may count on not being. */
export function inStrictMode({ file, text }: Pick<SourceFile, 'file' | 'text'>): string {
  if (!/\.c?js$/.test(file) || hasModuleSyntax(text)) return text;
  try {
    return toStrict(text, file);
  } catch (error) {
    // Any other fault may be JSX, which is for SWC to judge.
    if (!/strict mode|Invalid number/.test(errorMessage(error))) return text;
    throw new CalmjsError(errorMessage(error), {
      hint: "An entry runs as ES modules. Mend this, or import the file from an entry that starts with 'use classic'.",
    });
  }
}

/** Rspack knows an ES module by `import` and `export` alone. */
export const topLevelAwait: ScriptPass = {
  mayApply: ({ file, text }) =>
    text.includes('await') && !/\.c[jt]s$/.test(file) && !hasModuleSyntax(text),
  apply({ tree, edits }) {
    if (tree.program.extra?.topLevelAwait) edits.append('\nexport {};');
  },
};
