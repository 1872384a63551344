// Rspack does not say how a request was written, so this looks in the importing file.
import { isFile, readTextSilently } from '@calmjs/core/internal/files';
import { importStyle, isRelative, isScript } from '@calmjs/core/internal/resolve';
import { listImports } from '@calmjs/parse';
import type { ImportStyle } from '../../site/resolver.js';
import type { CompilationState } from '../../site/site.js';
import { writtenIn } from '../loader.js';
import { staticImports } from '../scripts/module-kind.js';

/** A plugin's module may have no file. */
function readImporter(importer: string): string {
  const file = writtenIn(importer);
  return isFile(file) ? readTextSilently(file) : '';
}

const textsByCompilation = new WeakMap<CompilationState, Map<string, string>>();

/** The importer's text if it has a word for CommonJS or AMD, and else nothing. It is read once. */
function olderModuleText(state: CompilationState, importer: string): string {
  const texts = textsByCompilation.get(state) ?? new Map<string, string>();
  textsByCompilation.set(state, texts);
  if (!texts.has(importer)) {
    const text = readImporter(importer);
    texts.set(importer, /\b(require|define)\b/.test(text) ? text : '');
  }
  return texts.get(importer) ?? '';
}

/** A package's `exports` may care. Parsing is slow, and kept for where that `matters`. */
export function styleOf(
  state: CompilationState,
  request: string,
  importer: string,
  matters: () => boolean,
): ImportStyle {
  if (isRelative(request) || /\.m[jt]s$/.test(importer) || !isScript(importer)) return 'import';
  const text = olderModuleText(state, importer);
  if (!text || !matters()) return 'import';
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
