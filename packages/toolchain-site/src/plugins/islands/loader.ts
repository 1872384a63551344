// The script that starts a page's islands, and the parts of it that few pages need.
import { hash } from 'node:crypto';
import type { RsbuildPlugins } from '@rsbuild/core';
import islandLoader from '#client/islands/loader';
import formsets from '#client/loader-parts/formsets';
import shadowRoots from '#client/loader-parts/shadow-roots';
import type { Site } from '../../site/site.js';
import { generatedFile } from '../../state.js';
import { ASSET_FOLDER } from '../files/output-names.js';
import { escapePath } from '../imports/resolve.js';
import { configPlugin, rspackPlugin } from '../plugin.js';

/** The chunk of the loader. */
export const ISLAND_LOADER = '_islands';

const fileOf = (name: string, code: string): string =>
  `${name}.${hash('sha256', code).slice(0, 10)}.js`;

/** The parts are no chunks, since Rspack's code for loading one would outweigh them. */
export function pluginIslandLoader(site: Site): RsbuildPlugins {
  const formsetsFile = fileOf('_formsets', formsets);
  const shadowRootsFile = fileOf('_shadow-roots', shadowRoots);
  const parts = { [formsetsFile]: formsets, [shadowRootsFile]: shadowRoots };
  const loader = generatedFile(site.root, 'islands.mjs', islandLoader);
  return [
    configPlugin('island-loader', {
      source: {
        entry: { [ISLAND_LOADER]: escapePath(loader) },
        define: {
          // Without `ssr`, Rspack drops all that this guards.
          __CALMJS_HYDRATES__: site.hasServerIslands,
          __CALMJS_FORMSETS__: JSON.stringify(formsetsFile),
          __CALMJS_SHADOW_ROOTS__: JSON.stringify(shadowRootsFile),
        },
      },
    }),
    rspackPlugin('island-loader-parts', (compiler) =>
      compiler.hooks.thisCompilation.tap('calmjs', (compilation) =>
        compilation.hooks.additionalAssets.tap('calmjs', () => {
          for (const [file, code] of Object.entries(parts)) {
            const source = new compiler.rspack.sources.RawSource(code);
            const info = { minimized: true, javascriptModule: true };
            compilation.emitAsset(`${ASSET_FOLDER}/${file}`, source, info);
          }
        }),
      ),
    ),
  ];
}
