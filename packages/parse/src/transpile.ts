import type { TransformOptions } from 'esbuild';
import { type Transformed, transform } from './esbuild.js';

export interface TranspileOptions {
  readonly sourceMap: boolean;
  /** The npm package whose `jsx-runtime` serves JSX that names no factory of its own. */
  readonly jsxPackage?: string | undefined;
  /** Default: syntax stays as it is, where today's parsers can read it. */
  readonly edition?: 2017 | undefined;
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

/** Whether esbuild has given a function or class a name that the source does not have. */
function hasRenamed(source: string, result: string): boolean {
  const names = [...result.matchAll(/\b(?:class|function\*?) ([\w$]+\d|_[\w$]+)\b/g)];
  const written = new Set(names.length > 0 ? source.match(/[\w$]+/g) : []);
  return names.some(([, name = '']) => !written.has(name));
}

/** Turns TypeScript, JSX or newer syntax into JavaScript. Imports and exports stay as written. */
export function transpile(code: string, file: string, options: TranspileOptions): Transformed {
  const settings: TransformOptions = {
    loader: loaderFor(file),
    sourcemap: options.sourceMap,
    target: options.edition ? `es${options.edition}` : 'es2024',
    supported: { 'dynamic-import': true, 'import-attributes': true },
    legalComments: 'inline',
    ...jsxOptions(code, options),
  };
  const result = transform(code, file, settings);
  // Keeping names puts a helper's calls into functions, so it is done only where it matters.
  return hasRenamed(code, result.code)
    ? transform(code, file, { ...settings, keepNames: true })
    : result;
}
