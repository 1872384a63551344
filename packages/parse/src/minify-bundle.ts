import { createRequire } from 'node:module';
import { type Transformed, transform } from './esbuild.js';
import { chainMaps } from './source-maps.js';

export interface MinifySettings {
  readonly sourceMap: boolean;
  readonly isModule: boolean;
  /** Also drop the unused functions inside a module, at fifty times the cost. */
  readonly thorough: boolean;
}

/** esbuild drops no unused code that is inside a function, as each module of a bundle is. */
function compress(before: Transformed, { sourceMap, isModule }: MinifySettings): Transformed {
  const terser: typeof import('terser') = createRequire(import.meta.url)('terser');
  try {
    const { code = before.code, map } = terser.minify_sync(before.code, {
      ecma: 2020,
      module: isModule,
      compress: { passes: 2 },
      format: { ascii_only: true },
      sourceMap,
    });
    return { code: `${code}\n`, map: typeof map === 'string' ? chainMaps([before.map, map]) : '' };
  } catch {
    // Syntax that is newer than terser costs some bytes, and nothing else.
    return before;
  }
}

/** Minifies a whole artifact. */
export function minifyBundle(code: string, file: string, settings: MinifySettings): Transformed {
  const minified = transform(code, file, {
    minify: true,
    legalComments: 'eof',
    sourcemap: settings.sourceMap,
    ...(settings.isModule && { format: 'esm' }),
  });
  return settings.thorough ? compress(minified, settings) : minified;
}
