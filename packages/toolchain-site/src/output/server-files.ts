// The files of the server's bundle, and its line in the manifest.
import type { OutputFile } from '@calmjs/core';
import { compareText, hash } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import renderer from '#client/renderer/main';
import trial from '#client/renderer/trial';
import { outputFileOf } from '../plugins/assets/large-assets.js';
import { lazyGroupsOf } from '../plugins/css/order.js';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';
import { SERVER_ENTRY } from '../plugins/islands/server-bundle.js';
import { islandNames } from '../site/islands.js';
import { serverIslands } from '../site/server-islands.js';
import type { Site } from '../site/site.js';
import { type ManifestChunk, stylesheetsOf } from './manifest.js';

export const SERVER_KEY = 'calmjs:server';
/** Nothing whose name starts with a dot is served or collected. */
const SERVER_FOLDER = '.server';

/** It is a file, since a page may run no script, and its security policy may refuse a style element. */
const STYLE =
  ':where(calmjs-html,calmjs-island[ssr]){display:contents}' +
  '.calmjs-error{display:block;min-width:min(40em,80vw);padding:1em;overflow:auto;white-space:pre-wrap;font:14px/1.4 monospace;background:#181818;color:#f88}';

const shortHash = (content: string): string => hash('sha256', content).slice(0, 10);

/** The browser's stylesheets for each `import()`, by a key that both compilations give it. */
export type LazyStylesheets = ReadonlyMap<string, readonly string[]>;

function lazyImports({ entrypoints }: Rspack.Compilation) {
  return lazyGroupsOf(entrypoints.values()).flatMap((group) =>
    group.origins.map(({ module, request }) => {
      // The folder that an import() template searches is no file.
      const importer = module?.nameForCondition() ?? module?.context;
      return { group, key: `${importer} ${request}` };
    }),
  );
}

/** Is given the browser's compilation. */
export const lazyStylesheetsOf = (compilation: Rspack.Compilation): LazyStylesheets =>
  new Map(
    lazyImports(compilation).map(({ key, group }) => [key, stylesheetsOf(compilation, group)]),
  );

/** What the server's compilation has made. */
export interface ServerCode {
  /** They are named as in the output folder. */
  readonly files: readonly OutputFile[];
  readonly main: string;
  readonly islands: readonly string[];
  /** The last chunk of each `import()`, with its key. */
  readonly lazyImports: readonly (readonly [chunk: string, key: string])[];
}

export function serverCodeOf(site: Site, compilation: Rspack.Compilation): ServerCode {
  const files = compilation.getAssets().flatMap((asset) => {
    const name = asset.name.replace(/[?#].*/s, '');
    // The HTML may name an asset that the browser's code does not import.
    if (asset.info.sourceFilename) return outputFileOf(site, name, asset);
    if (!/\.cjs(\.map)?$/.test(name)) return [];
    return { name: `${SERVER_FOLDER}/${name}`, content: asset.source.buffer() };
  });
  const [main = ''] = compilation.entrypoints.get(SERVER_ENTRY)?.getEntrypointChunk().files ?? [];
  return {
    files,
    main,
    islands: islandNames(serverIslands(site)),
    lazyImports: lazyImports(compilation).map(({ group, key }) => [
      String(group.chunks.at(-1)?.id),
      key,
    ]),
  };
}

export interface ServerBundle {
  /** Its value in the manifest. */
  readonly chunk: ManifestChunk;
  readonly files: readonly OutputFile[];
  /** The program that imports each island once. It is not published. */
  readonly trial: OutputFile;
}

/** Adds the renderer to the server's code. The renderer's name stands for all that it loads. */
export function serverBundleOf(code: ServerCode, stylesheets: LazyStylesheets): ServerBundle {
  const rows = code.lazyImports
    .map(([chunk, key]) => [chunk, stylesheets.get(key) ?? []] as const)
    .filter(([, files]) => files.length > 0)
    .sort(([a], [b]) => compareText(a, b));
  const build = { main: code.main, lazyStylesheets: Object.fromEntries(rows) };
  const head = `'use strict';\nconst BUILD = ${JSON.stringify(build)};\n`;
  const program = head + renderer;
  const file = `${SERVER_FOLDER}/renderer.${shortHash(program)}.cjs`;
  const style = `${ASSET_FOLDER}/_islands.${shortHash(STYLE)}.css`;
  return {
    chunk: { file, css: [style], islands: code.islands },
    files: [...code.files, { name: file, content: program }, { name: style, content: STYLE }],
    trial: { name: `${SERVER_FOLDER}/trial.cjs`, content: head + trial },
  };
}
