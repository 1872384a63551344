import fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as EnhancedResolve from 'enhanced-resolve';
import { SCRIPT_EXTENSIONS } from '../registry/built-in.js';
import type { ImportStyle } from './types.js';

/** How every toolchain finds a file, so that they all bundle the same one. */
export const RESOLVE_OPTIONS = {
  extensions: [...SCRIPT_EXTENSIONS, '.json'],
  // TypeScript has its users write ./a.js for ./a.ts.
  extensionAlias: {
    '.js': ['.js', '.ts', '.tsx'],
    '.jsx': ['.jsx', '.tsx'],
    '.mjs': ['.mjs', '.mts'],
  },
  mainFields: ['browser', 'module', 'main'],
  aliasFields: ['browser'],
};

export const CONDITIONS = ['browser', 'module', 'production'];

/** A path; false when the `browser` field blanks the module; or why nothing was found. */
export type NodeResolver = (
  request: string,
  folder: string,
  style: ImportStyle,
) => string | false | Error;

/** Node's resolution, for a browser. The library loads on first use: many builds never need it. */
export function createNodeResolver(): NodeResolver {
  const resolvers = new Map<ImportStyle, EnhancedResolve.ResolveFunction>();
  return (request, folder, style) => {
    let resolver = resolvers.get(style);
    if (!resolver) {
      const library: typeof EnhancedResolve = createRequire(import.meta.url)('enhanced-resolve');
      resolver = library.create.sync({
        ...RESOLVE_OPTIONS,
        conditionNames: [style, ...CONDITIONS],
        fileSystem: new library.CachedInputFileSystem(fs, 60_000),
      });
      resolvers.set(style, resolver);
    }
    try {
      const found = resolver(folder, request);
      // The library escapes a # in a path with a NUL, and keeps a request's ?query.
      return found === false ? found : found.replaceAll('\0#', '#');
    } catch (error) {
      return error as Error;
    }
  };
}
