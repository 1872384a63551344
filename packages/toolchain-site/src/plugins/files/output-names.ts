import path from 'node:path';
import { isInside, toPosix } from '@calmjs/core/internal/files';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { plainName } from '../../site/entries.js';
import type { Site } from '../../site/site.js';
import { stateFolder } from '../../state.js';
import { configPlugin } from '../plugin.js';

export const ASSET_FOLDER = 'assets';

const ASSET_KINDS = ['svg', 'font', 'image', 'media', 'assets'];
const CODE_KINDS = ['js', 'jsAsync', 'css', 'cssAsync', 'wasm'];

/** Any file name can stand in a URL, an attribute and a stylesheet once it is plain. */
export function assetName({ filename = '' }: Rspack.PathData): string {
  const [, file = '', fragment = ''] =
    /^((?:\u200b.|[^?#])*)[^#]*(#[\w.:-]+$)?/s.exec(filename) ?? [];
  const { name, ext } = path.parse(file);
  return `${plainName(name) || 'file'}.[contenthash:10]${ext.replace(/[^\w.]/g, '')}${fragment}`;
}

type MapSource = { absoluteResourcePath?: string; resourcePath: string };

/** A source map names a file as an import would, and has no path of this machine. */
export function sourceName({ root, links, scripts: { paths } }: Site, file: string): string {
  const real = links.real(file);
  const isOwn = real === file && !paths.isInstalled(file) && isInside(root, file);
  const name = isOwn ? toPosix(path.relative(root, file)) : paths.nameOf(real);
  return `calmjs:///${name.replace(/^\..*?(?=node_modules\/)/, '')}`;
}

function mapName(site: Site, info: MapSource): string {
  const written = info.absoluteResourcePath ?? '';
  // The script that a CSS module becomes is named by its type and a relative path.
  const sheet = /^css (.*)/s.exec(written)?.[1];
  const file = sheet ? `${path.resolve(site.root, sheet)}.js` : written;
  if (!path.isAbsolute(file))
    return `calmjs:///${toPosix(info.resourcePath)
      .replace(/^.*[!|]/s, '')
      .slice(0, 100)}`;
  // Rspack adds what tells a module from others of the same path, such as the expression of a search.
  return sourceName(site, file.replace(/\|.*/s, ''));
}

/** A script gets its debug id after its name, so that name must differ from the one it has without. */
export const hashSaltOf = ({ sourceMap }: Site): string =>
  sourceMap === 'private' ? 'debug-id' : '';

/** Puts every file directly in assets/, under a name that changes with its content. */
export function pluginOutputNames(site: Site): RsbuildPlugin {
  const hashed = site.mode === 'production' ? '.[contenthash:10]' : '';
  const forEach = <T>(kinds: string[], value: T) =>
    Object.fromEntries(kinds.map((kind) => [kind, value]));
  return configPlugin('output-names', {
    output: {
      assetPrefix: 'auto',
      cleanDistPath: false,
      distPath: {
        root: path.join(stateFolder(site.root), 'unwritten'),
        ...forEach([...CODE_KINDS, ...ASSET_KINDS], ASSET_FOLDER),
      },
      filename: {
        js: `[name]${hashed}.js`,
        css: `[name]${hashed}.css`,
        wasm: '[contenthash:10].module.wasm',
        ...forEach(ASSET_KINDS, assetName),
      },
    },
    dev: { assetPrefix: 'auto' },
    tools: {
      rspack: {
        output: {
          uniqueName: 'calmjs',
          ...(hashSaltOf(site) && { hashSalt: hashSaltOf(site) }),
          devtoolModuleFilenameTemplate: (info: MapSource) => mapName(site, info),
          devtoolFallbackModuleFilenameTemplate: (info: MapSource) => `${mapName(site, info)}?more`,
        },
      },
    },
  });
}
