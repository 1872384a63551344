import path from 'node:path';
import type { Build } from '@calmjs/core';

/** The keys of a `[tool.calmjs.artifacts]` table, as the toolchain is given them. */
export type BundleOptions = {
  readonly entry: string | undefined;
  readonly format: string;
  readonly global: string | undefined;
  /** A table, as JSON. */
  readonly externals: string | undefined;
  readonly assets: string | undefined;
  readonly minify: boolean;
  readonly sourceMap: boolean;
};

/** What is to be built. */
export interface Bundle {
  /** The artifact's file name. */
  readonly name: string;
  /** That name without its ending. */
  readonly stem: string;
  readonly format: 'esm' | 'iife' | 'umd' | 'css';
  readonly global: string | undefined;
  /** The global that each import stands for. With `true`, the import stays in an ES module. */
  readonly externals: ReadonlyMap<string, string | true>;
  /** Whether images, fonts, WebAssembly and workers are files beside it. */
  readonly hasAssetFiles: boolean;
  readonly minify: boolean;
}

export const isPlainScript = ({ format }: Bundle): boolean => format === 'iife' || format === 'umd';

export function bundleOf({ targetName, options }: Build<BundleOptions>): Bundle {
  const { name: stem, ext } = path.parse(targetName);
  return {
    name: targetName,
    stem,
    format: ext === '.css' ? 'css' : (options.format as Bundle['format']),
    global: options.global,
    externals: new Map(Object.entries(JSON.parse(options.externals ?? '{}'))),
    hasAssetFiles: options.assets === 'files',
    minify: options.minify,
  };
}
