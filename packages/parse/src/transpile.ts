import type { TransformOptions } from 'esbuild';
import { type Transformed, transform } from './esbuild.js';

export interface TranspileOptions {
  readonly sourceMap: boolean;
  /** The npm package whose `jsx-runtime` serves JSX that names no factory of its own. */
  readonly jsxPackage?: string | undefined;
  /** Default: syntax stays as it is, where today's parsers can read it. */
  readonly edition?: 2017 | undefined;
  /** Free names, or paths such as `process.env.NODE_ENV`, and what replaces them. */
  readonly define?: Readonly<Record<string, string>> | undefined;
  /** Remove the branches that `define` makes unreachable. */
  readonly dropDeadCode?: boolean | undefined;
}

/** Whether the file is TypeScript or JSX, and so not JavaScript yet. */
export const needsTranspiling = (file: string): boolean => /\.([cm]?ts|[jt]sx)$/.test(file);

/** The first of React and Preact that is among these npm packages. */
export const jsxPackageAmong = (packages: { has(name: string): boolean }): string | undefined =>
  ['react', 'preact'].find((name) => packages.has(name));

function jsxOptions(code: string, { jsxPackage }: TranspileOptions): TransformOptions {
  if (/@jsxImportSource\s/.test(code)) return { jsx: 'automatic' };
  const hasFactory = /@jsx\s|\b(?:import|as|const|let|var)\s+React\b/.test(code);
  return hasFactory || !jsxPackage ? {} : { jsx: 'automatic', jsxImportSource: jsxPackage };
}

function loaderFor(file: string): 'js' | 'jsx' | 'ts' | 'tsx' {
  if (/\.[cm]?ts$/.test(file)) return 'ts';
  return file.endsWith('.tsx') ? 'tsx' : file.endsWith('.jsx') ? 'jsx' : 'js';
}

/** Turns TypeScript, JSX or newer syntax into JavaScript. Imports and exports stay as written. */
export function transpile(code: string, file: string, options: TranspileOptions): Transformed {
  return transform(code, file, {
    loader: loaderFor(file),
    sourcemap: options.sourceMap,
    target: options.edition ? `es${options.edition}` : 'es2024',
    supported: { 'dynamic-import': true },
    legalComments: 'inline',
    define: { ...options.define },
    minifySyntax: options.dropDeadCode ?? false,
    ...jsxOptions(code, options),
  });
}

export function esmToCommonJs(code: string, file: string, sourceMap: boolean): Transformed {
  const options = { format: 'cjs', target: 'es2017', legalComments: 'inline' } as const;
  return transform(code, file, { ...options, sourcemap: sourceMap });
}

/** Minifies a whole artifact. terser would take fifty times as long for a few percent. */
export function minifyBundle(code: string, file: string, sourceMap: boolean): Transformed {
  return transform(code, file, { minify: true, legalComments: 'eof', sourcemap: sourceMap });
}
