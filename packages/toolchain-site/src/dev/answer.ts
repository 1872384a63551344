import type { Manifest, ManifestChunk } from '../output/manifest.js';
import type { Entry } from '../site/entries.js';
import { entryNames, islandNames } from '../site/islands.js';
import { devFolderName } from './output-folder.js';

function inFolder(chunk: ManifestChunk, folder: string): ManifestChunk {
  const placed = (file: string): string => `${folder}/${file}`;
  const { file, css, assets, scripts } = chunk;
  return {
    ...chunk,
    file: placed(file),
    ...(css && { css: css.map(placed) }),
    ...(scripts && { scripts: scripts.map(placed) }),
    ...(assets && { assets: assets.map(placed) }),
  };
}

/** What the tags of calmjs-runtime are told. */
export function answerFor(
  token: string,
  all: readonly Entry[],
  manifest: Manifest,
  failure: string | null,
) {
  // The address of a stylesheet entry is that of the stylesheet, and not of the script that updates it.
  const stylesheets = all.flatMap(({ name, kind }) => {
    const file = kind === 'stylesheet' && manifest[name]?.css?.[0];
    return file ? [[`public:${name}`, { file }] as const] : [];
  });
  return {
    token,
    names: {
      entries: entryNames(all),
      islands: islandNames(all),
    },
    manifest: Object.fromEntries(
      [...stylesheets, ...Object.entries(manifest)].map(([key, chunk]) => [
        key,
        inFolder(chunk, devFolderName(token)),
      ]),
    ),
    failure,
  };
}
