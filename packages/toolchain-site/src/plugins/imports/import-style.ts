// Rspack does not say how a request was written, so this looks in the importing file.
import { isFile, readTextSilently } from '@calmjs/core/internal/files';
import { importStyle, isRelative, isScript } from '@calmjs/core/internal/resolve';
import { listImports } from '@calmjs/parse';
import type { ImportStyle } from '../../site/resolver.js';
import { writtenIn } from '../loader.js';
import { staticImports } from '../scripts/module-kind.js';

/** A plugin's module may have no file. */
const textOf = (importer: string): string =>
  isFile(writtenIn(importer)) ? readTextSilently(writtenIn(importer)) : '';

/** A package's `exports` may care. Parsing is slow, and kept for where that `matters`. */
export function styleOf(request: string, importer: string, matters: () => boolean): ImportStyle {
  if (isRelative(request) || /\.m[jt]s$/.test(importer) || !isScript(importer)) return 'import';
  const text = textOf(importer);
  if (!/\b(require|define)\b/.test(text) || !matters()) return 'import';
  // The lexer is many times faster, but would take TypeScript's `import type` for an import.
  if (!/\.c?tsx?$/.test(importer) && staticImports(text).includes(request)) return 'import';
  try {
    const found = listImports(text, { file: importer })
      .filter(({ specifier }) => specifier === request)
      .map(({ kind }) => importStyle(kind));
    // Both get one module, and named imports need the one that has those names.
    return found.includes('import') ? 'import' : (found[0] ?? 'import');
  } catch {
    // Rspack has read it, so the syntax is just newer than our parser's, or it is a component.
    return 'import';
  }
}
