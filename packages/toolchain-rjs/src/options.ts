import type { OptionSpec } from '@calmjs/core';

export type RjsOptions = {
  readonly empty: boolean;
  readonly transpileNoIndent: boolean;
};

export const OPTIONS: Record<keyof RjsOptions, OptionSpec> = {
  empty: {
    type: 'boolean',
    short: 'e',
    default: false,
    description: 'Leave unresolved imports to another artifact',
  },
  transpileNoIndent: {
    type: 'boolean',
    default: false,
    description: 'Do not indent the sources that are wrapped',
  },
};
