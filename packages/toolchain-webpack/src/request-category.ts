import type { Build, Resolver } from '@calmjs/core';
import { importStyle, isRelative, isScript, splitQuery } from '@calmjs/core/internal/resolve';
import type { Import } from '@calmjs/parse';
import { readImports } from './read-imports.js';

/**
 * Rspack does not tell its hooks whether a request is an `import` or a `require`. That rarely
 * matters, and only then is the importer parsed to find out.
 */
export function createCategoryGuesser(build: Build, resolver: Resolver) {
  const parsed = new Map<string, readonly Import[]>();

  function isIndifferent(request: string, importer: string): boolean {
    if (request.includes('!')) return true;
    const { name } = splitQuery(request);
    const required = resolver.resolve(name, importer, 'require');
    if (required.kind !== 'file') return required.kind === 'empty';
    if (required.source || isRelative(name)) return true;
    const imported = resolver.resolve(name, importer, 'import');
    return imported.kind === 'file' && imported.file === required.file;
  }

  return (request: string, importer: string): string => {
    if (isIndifferent(request, importer) || !isScript(importer)) return 'commonjs';
    const imports =
      parsed.get(importer) ?? readImports(build, importer, resolver.sourceAt(importer));
    parsed.set(importer, imports);
    // What the file does not import itself is the JSX runtime.
    const { kind = 'esm' } = imports.find(({ specifier }) => specifier === request) ?? {};
    return importStyle(kind) === 'import' ? 'esm' : 'commonjs';
  };
}
