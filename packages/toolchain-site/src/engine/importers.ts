import { isFile, readText } from '@calmjs/core/internal/files';
import { importStyle, isRelative, isScript } from '@calmjs/core/internal/resolve';
import { listImports } from '@calmjs/parse';
import { writtenIn } from './vue.js';

type Style = ReturnType<typeof importStyle>;

function styleAfter(text: string): Style | undefined {
  if (/\brequire\s*\(\s*$/.test(text)) return 'require';
  return /\b(from|import)\s*\(?\s*$/.test(text) ? 'import' : undefined;
}

/** The engine does not say how a request was written, so this looks in the importing file. */
export class Importers {
  #last: readonly [string, string] = ['', ''];

  #textOf(file: string): string {
    if (this.#last[0] !== file) {
      const written = writtenIn(file);
      // A plugin's module may have no file.
      this.#last = [file, isFile(written) ? readText(written, () => {}) : ''];
    }
    return this.#last[1];
  }

  /** A package's `exports` may care. Parsing is slow, and kept for a doubt that matters. */
  styleOf(request: string, importer: string, matters: () => boolean): Style {
    if (isRelative(request) || /\.m[jt]s$/.test(importer) || !isScript(importer)) return 'import';
    const text = this.#textOf(importer);
    const before = [...`'"\``].flatMap((quote) => text.split(quote + request + quote).slice(0, -1));
    const styles = new Set(before.map((part) => styleAfter(part.slice(-80))));
    // What the file does not name is the JSX runtime or a helper.
    if (styles.size === 0) return 'import';
    const [only] = styles;
    if (only && styles.size === 1) return only;
    if (!matters()) return 'import';
    try {
      const found = listImports(text, { file: importer })
        .filter(({ specifier }) => specifier === request)
        .map(({ kind }) => importStyle(kind));
      // Both get one module, and named imports need the one that has those names.
      return found.includes('import') ? 'import' : (found[0] ?? 'import');
    } catch {
      // The engine has read it, so the syntax is just newer than our parser's.
      return styles.has('import') ? 'import' : 'require';
    }
  }

  /** `import url from './a.wasm'` means the file; named imports mean the module's exports. */
  wantsUrl(request: string, importer: string): boolean {
    const defaults = this.#textOf(importer).matchAll(/\bimport\s+[\w$]+\s+from\s*['"]([^'"]+)/g);
    return [...defaults].some((match) => match[1] === request);
  }
}
