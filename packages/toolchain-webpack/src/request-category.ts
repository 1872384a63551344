import type { Build, Resolver } from '@calmjs/core';
import { importStyle, isRelative, isScript, readInput } from '@calmjs/core/internal/resolve';
import { type Import, listImports } from '@calmjs/parse';

/**
 * Rspack does not tell its hooks whether a request is an `import`, a `require` or a `new URL`.
 * That rarely matters, and only then is the importer parsed to find out.
 */
export function createCategoryGuesser(build: Build, resolver: Resolver) {
  const parsed = new Map<string, { imports: readonly Import[]; hasUrls: boolean }>();

  function isIndifferent(request: string, importer: string): boolean {
    if (request.includes('!')) return true;
    const required = resolver.resolve(request, importer, 'require');
    if (required.kind !== 'file') return required.kind !== 'missing';
    if (!isScript(required.file)) return false;
    if (required.source || isRelative(request)) return true;
    const imported = resolver.resolve(request, importer, 'import');
    return imported.kind === 'file' && imported.file === required.file;
  }

  return (request: string, importer: string): string => {
    if (isIndifferent(request, importer)) return 'commonjs';
    let known = parsed.get(importer);
    if (!known) {
      const content = resolver.sourceAt(importer)?.content;
      const text = content ?? readInput(build, importer);
      const imports = listImports(text, content === undefined ? { file: importer } : {});
      known = { imports, hasUrls: text.includes('import.meta.url') };
      parsed.set(importer, known);
    }
    const site = known.imports.find(({ specifier }) => specifier === request);
    if (site) return importStyle(site.kind) === 'import' ? 'esm' : 'commonjs';
    // What the file does not import itself is a URL, or the JSX runtime.
    return known.hasUrls && !request.endsWith('/jsx-runtime') ? 'url' : 'esm';
  };
}
