// An island is an entry of Rspack's that exports a function to mount its component.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { installedVersion, isScript, npmPackageFolder } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin, RsbuildPlugins, Rspack } from '@rsbuild/core';
import hotIslands from '#client/islands/hot';
import mountFunction from '#client/islands/mount-function';
import rootedAddresses from '#client/runtime/rooted-addresses';
import { linkedRequest } from '../../site/create-links.js';
import { islandNames } from '../../site/islands.js';
import { jsxLanguageOf } from '../../site/jsx-libraries.js';
import { languageOf } from '../../site/language.js';
import { serverIslands } from '../../site/server-islands.js';
import type { Site, SiteLanguage, SourceFile } from '../../site/site.js';
import { generatedFile } from '../../state.js';
import { escapePath } from '../imports/resolve.js';
import { loaderFor, type Transform } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { runtimeModulePlugin } from '../rspack/runtime-module.js';
import { pluginIslandLoader } from './loader.js';

const NO_ISLAND = 'If it is no island, start its name with _ or move it out of islands/.';

async function refuseWithoutDefault({ file, text, extension }: SourceFile): Promise<void> {
  const { parseScript } = await import('../scripts/parse.js');
  const exportsDefault = parseScript(text, extension)?.nodes.some(
    (node) =>
      node.type === 'ExportDefaultDeclaration' ||
      (node.type === 'ExportSpecifier' &&
        (node.exported.type === 'Identifier' ? node.exported.name : node.exported.value) ===
          'default'),
  );
  if (exportsDefault !== false) return;
  throw new CalmjsError(`${file} is an island, and has no default export`, {
    hint: `Write export default before its component or function. ${NO_ISLAND}`,
  });
}

async function refuseUnmetNeeds({ site, file }: SourceFile, { name, island }: SiteLanguage) {
  const { default: semver } = await import('semver');
  for (const [needed, range] of Object.entries(island?.needs ?? {})) {
    const version = installedVersion(npmPackageFolder(site.npmDir, needed));
    if (version && semver.satisfies(version, range, { includePrerelease: true })) continue;
    const found = version ? `, not ${version}` : '';
    throw new CalmjsError(`${file}: an island in ${name} needs ${needed} ${range}${found}`, {
      hint: `Run calmjs add ${needed}@latest, or mount the component from a function in a .js island.`,
    });
  }
}

async function mountCodeFor(source: SourceFile): Promise<string> {
  const { site, file, text, extension } = source;
  const isJsx = /^\.[jt]sx$/.test(extension);
  if (isScript(file)) await refuseWithoutDefault(source);
  if (isScript(file) && !isJsx) return mountFunction;
  const language = isJsx ? jsxLanguageOf(site, file, text) : languageOf(site.languages, file);
  if (!language) {
    const needed = languageOf(site.knownLanguages, file)?.package ?? 'react, preact or solid-js';
    throw new CalmjsError(`${file} is an island, but no package.json declares ${needed}`, {
      hint: `Declare it in package.json. ${NO_ISLAND}`,
    });
  }
  if (!language.island) {
    throw new CalmjsError(
      `${file} cannot be an island, since ${language.name} has no way to mount one`,
      {
        hint: `Mount it from a function in a .js island. ${NO_ISLAND}`,
      },
    );
  }
  await refuseUnmetNeeds(source, language);
  const { mount, server } = language.island;
  if (!server || !serverIslands(site).some((island) => island.file === file)) return mount;
  return site.isServer ? server.render : server.hydrate;
}

export const ISLAND_QUERY = '?calmjs=island';
const HOT_QUERY = '?calmjs=island&hot';

const ownRequest = ({ loader }: SourceFile, query = ''): string =>
  JSON.stringify(escapePath(`./${path.basename(loader.resourcePath)}`) + query);

/** It stands at the component's own path, so it gets the same copy of the framework, and errors name that file. */
const mountingModule: Transform = async (source) => ({
  code: `import Component from ${ownRequest(source)};\n${await mountCodeFor(source)}`,
});

/**
 * Under `dev` the entries have one runtime, and Rspack then drops their exports. This hands them
 * over, and mounts the island anew after an edit that its framework does not take by itself.
 */
const hotModule: Transform = (source) => {
  const { site, file, loader } = source;
  const names = islandNames(site.entries.filter((entry) => entry.file === file));
  const request = ownRequest(source, ISLAND_QUERY);
  const helper = generatedFile(site.root, 'hot-islands.mjs', hotIslands);
  const helperRequest = escapePath(
    linkedRequest(site.links, helper, path.dirname(loader.resourcePath)),
  );
  return {
    code: `const { offerIsland } = require(${JSON.stringify(helperRequest)});
const restart = offerIsland(${JSON.stringify(names)}, () => require(${request}));
module.hot.accept(${request}, () => restart());`,
  };
};

/** Makes the module that mounts each island, or renders it in the server's bundle. */
export const pluginIslandModules = (site: Site): RsbuildPlugin =>
  rulesPlugin('islands', () => [
    {
      resourceQuery: /^\?calmjs=island$/,
      type: 'javascript/esm',
      use: [loaderFor(site, 'island', mountingModule)],
    },
    {
      resourceQuery: HOT_QUERY,
      type: 'javascript/auto',
      sideEffects: true,
      use: [loaderFor(site, 'hot-island', hotModule)],
    },
  ]);

export function pluginIslands(site: Site): RsbuildPlugins {
  const islands = site.entries.filter(({ kind }) => kind === 'island');
  if (islands.length === 0) return [];
  const isDev = site.mode === 'development';
  const wrapping: RsbuildPlugin = {
    name: 'calmjs:island-entries',
    setup: (api) =>
      api.modifyRspackConfig((config) => {
        const entries = config.entry as Rspack.EntryObject;
        for (const { chunkName } of islands) {
          // Those before it are `source.preEntry`.
          const requests = [entries[chunkName]].flat().map(String);
          const file = requests.pop();
          entries[chunkName] = isDev
            ? [...requests, file + HOT_QUERY]
            : { import: [...requests, file + ISLAND_QUERY], library: { type: 'module' } };
        }
      }),
  };
  return [
    pluginIslandLoader(site),
    wrapping,
    pluginIslandModules(site),
    site.hasServerIslands &&
      runtimeModulePlugin('rooted-addresses', ({ needs }) =>
        needs('publicPath') ? rootedAddresses() : '',
      ),
  ];
}
