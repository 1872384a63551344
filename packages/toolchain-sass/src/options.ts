import type { OptionSpec } from '@calmjs/core';

export type ScssOptions = {
  readonly entryPointName: string;
  readonly style: 'expanded' | 'compressed' | 'nested' | 'compact';
  readonly urls: 'keep' | 'inline';
};

export const OPTIONS: Record<keyof ScssOptions, OptionSpec> = {
  entryPointName: {
    type: 'string',
    default: 'index',
    description: 'The stylesheet to compile from each named package',
  },
  style: {
    type: 'string',
    short: 't',
    choices: ['expanded', 'compressed', 'nested', 'compact'],
    default: 'expanded',
    description: 'The layout of the CSS; nested and compact give expanded',
  },
  urls: {
    type: 'string',
    choices: ['keep', 'inline'],
    default: 'keep',
    description: 'Leave a relative url() as it is written, or put its file in as a data: URL',
  },
};
