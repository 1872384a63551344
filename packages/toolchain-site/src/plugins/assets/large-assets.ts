// Rspack holds an asset in memory several times over. For a large one it gets the file's digest
// instead, which names the asset as well, and the file is copied when the site is published.

import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { OutputFile } from '@calmjs/core';
import { type Content, type CopyOf, sha256OfFile, statOf } from '@calmjs/core/internal/files';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { generatedFile } from '../../state.js';
import { rulesPlugin } from '../plugin.js';
import { URL_QUERY } from '../vite/queries.js';

const LARGE_BYTES = 8 << 20;
const MEDIA =
  /\.(mp4|webm|mov|m4[av]|og[gv]|mp3|wav|flac|aac|opus|pdf|png|jpe?g|gif|webp|avif|tiff?)$/i;
const CODE = /\.(s?[ac]ss|less|[cm]?[jt]sx?)$/;
const STAND_IN = 'calmjs-copy:';

// A pitching loader that answers keeps Rspack from reading the file. Any other loader needs it whole.
const LOADER = `exports.pitch = function () {
  if (this.loaders.length > 1) return;
  this.addDependency(this.resourcePath);
  return this.getOptions().standIn(this.resourcePath);
};
`;

const isLarge = (file: string): boolean => (statOf(file)?.size ?? 0) > LARGE_BYTES;

export const pluginLargeAssets = ({ root, mode }: Site): RsbuildPlugin | false =>
  mode === 'production' &&
  rulesPlugin('large-assets', () => {
    const rule: Rspack.RuleSetRule = {
      resource: { and: [{ not: CODE }, isLarge] },
      type: 'asset/resource',
      enforce: 'post',
      loader: generatedFile(root, 'large-asset.cjs', LOADER).replaceAll('#', '\u200b#'),
      options: { standIn: (file: string) => STAND_IN + sha256OfFile(file) },
    };
    return [
      { test: MEDIA, resourceQuery: /^$/, rules: [rule] },
      { resourceQuery: URL_QUERY, rules: [rule] },
      { dependency: 'url', resourceQuery: /^$/, exclude: MEDIA, rules: [rule] },
    ];
  });

/** By identity, so that a file which advice has replaced is written as advice made it. */
const originals = new WeakMap<OutputFile, CopyOf>();

export function outputFileOf({ root, links }: Site, name: string, asset: Rspack.Asset): OutputFile {
  const content = asset.source.buffer();
  const isStandIn = content.toString('latin1', 0, STAND_IN.length) === STAND_IN;
  const source = isStandIn && asset.info.sourceFilename?.replace(/\?.*/s, '');
  const copyOf = source && links.real(path.resolve(root, source));
  if (!copyOf || !isLarge(copyOf)) return { name, content };
  const file = {
    name,
    get content() {
      return readFileSync(copyOf);
    },
  };
  originals.set(file, { copyOf });
  return file;
}

/** What to publish for a file, without reading a large one. */
export const contentOf = (file: OutputFile): Content => originals.get(file) ?? file.content;
