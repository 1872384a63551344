import type { OptionSpec } from '@calmjs/core';

export type WebpackOptions = {
  readonly engine: 'webpack' | 'rspack';
  readonly format: 'umd' | 'esm';
  readonly optimizeMinimize: boolean;
  readonly skipValidateImports: boolean;
  readonly disableCalmjsCompat: boolean;
  readonly webpackEntryPoint: string | undefined;
};

export const OPTIONS: Record<keyof WebpackOptions, OptionSpec> = {
  engine: {
    type: 'string',
    choices: ['webpack', 'rspack'],
    default: 'webpack',
    description: 'The bundler; Rspack does the same job faster',
  },
  format: {
    type: 'string',
    choices: ['umd', 'esm'],
    default: 'umd',
    description: 'A script for any loader, or an ES module',
  },
  optimizeMinimize: { type: 'boolean', default: false, description: 'Minimise the artifact' },
  skipValidateImports: {
    type: 'boolean',
    default: false,
    description: 'Leave unresolved imports to be looked up at run time',
  },
  disableCalmjsCompat: {
    type: 'boolean',
    default: false,
    description: 'Export a library of its own instead of __calmjs__',
  },
  webpackEntryPoint: {
    type: 'string',
    description: 'With --disable-calmjs-compat or --format esm: the one module to export',
  },
};

/** The one module that the artifact exports, when it has no table of modules. */
export const singleEntry = (options: WebpackOptions): string | undefined =>
  options.disableCalmjsCompat || options.format === 'esm' ? options.webpackEntryPoint : undefined;
