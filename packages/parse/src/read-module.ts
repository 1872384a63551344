import { JavaScriptError } from './errors.js';
import type { Transformed } from './esbuild.js';
import { analyzeModule, type ModuleAnalysis } from './module-analysis.js';
import { type Program, parseLean } from './parse.js';
import { lineAt } from './source-maps.js';
import { needsTranspiling, type TranspileOptions, transpile } from './transpile.js';

/** A file as plain JavaScript, parsed. */
export interface ParsedModule extends Transformed {
  readonly program: Program;
  readonly analysis: ModuleAnalysis;
  /** Whether its positions are not those of the file. */
  readonly isTranspiled: boolean;
  /** The line of the user's file, from 1. */
  lineOf(node: { readonly start: number }): number;
}

/** `file` decides between JavaScript, TypeScript and JSX. JavaScript stays as it is written. */
export function readModule(text: string, file: string, options: TranspileOptions): ParsedModule {
  const parsed = (plain: Transformed, isTranspiled: boolean): ParsedModule => {
    const program = parseLean(plain.code, file);
    const mapped = (): Transformed =>
      isTranspiled && !plain.map ? transpile(text, file, { ...options, sourceMap: true }) : plain;
    return {
      ...plain,
      program,
      isTranspiled,
      analysis: analyzeModule(program, file, plain.code),
      lineOf: ({ start }) => lineAt(mapped(), start),
    };
  };
  if (needsTranspiling(file)) return parsed(transpile(text, file, options), true);
  try {
    return parsed({ code: text, map: '' }, false);
  } catch (error) {
    // Decorators are not JavaScript yet, but esbuild can lower them.
    const mayDecorate = error instanceof JavaScriptError && error.reason.includes("'@'");
    if (!mayDecorate) throw error;
    return parsed(transpile(text, file, options), true);
  }
}

/** Why a script would not work from a `data:` URL, as a worker; undefined when it would. */
export function whyNotStandalone(
  text: string,
  file: string,
  isServiceWorker: boolean,
): string | undefined {
  if (isServiceWorker) return 'is a service worker';
  if (needsTranspiling(file)) return 'has to be compiled';
  const { imports, urls, requiresOutright } = analyzeModule(parseLean(text, file), file, text);
  const isRemote = (name = ''): boolean => /^(https?|data):/.test(name);
  const imported = imports.some(
    ({ kind, specifier, unfollowed }) =>
      (kind === 'esm' || (kind === 'dynamic' && !unfollowed)) && !isRemote(specifier),
  );
  return imported ||
    urls.length > 0 ||
    requiresOutright ||
    /\bimportScripts\(\s*['"`](?!https?:)/.test(text)
    ? 'has imports of its own'
    : undefined;
}
