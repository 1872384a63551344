// The server's bundle is a second compilation of the site: CommonJS chunks, which the renderer loads.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { NODE_FIELDS } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin, RsbuildPlugins, Rspack } from '@rsbuild/core';
import { linkedRequest } from '../../site/create-links.js';
import { islandNames } from '../../site/islands.js';
import { serverIslands } from '../../site/server-islands.js';
import type { Site } from '../../site/site.js';
import { generatedFile, stateFolder } from '../../state.js';
import { pluginLargeAssets } from '../assets/large-assets.js';
import { escapePath } from '../imports/resolve.js';
import { IN_NPM } from '../scripts/run-passes.js';
import { ISLAND_QUERY, pluginIslandModules } from './islands.js';

export const SERVER_ENTRY = 'main';

const FILE_NAME = '[contenthash:12].cjs';
const SCRIPTS = { type: /^(?!css|asset)/, chunks: 'all', minSize: 0 } as const;

/**
 * Writes the module that imports an island by its name, and gives its path. It runs anew for each
 * page, so it is one function and not a table of them.
 */
export function writeIslandTable(site: Site): string {
  const folder = path.join(stateFolder(site.root), 'generated');
  const cases = serverIslands(site).map((island) => {
    const request = escapePath(linkedRequest(site.links, island.file, folder)) + ISLAND_QUERY;
    const [name] = islandNames([island]);
    return `    case ${JSON.stringify(name)}: return import(${JSON.stringify(request)});\n`;
  });
  const code = `export function importIsland(name) {\n  switch (name) {\n${cases.join('')}  }\n}\n`;
  return generatedFile(site.root, `server-islands.${site.mode}.mjs`, code);
}

/** The entry hands Rspack's runtime to the renderer, which runs the modules itself. */
function writeEntry(site: Site, tableFile: string): string {
  const table = JSON.stringify(`./${path.basename(tableFile)}`);
  // Nothing calls `keep`. Without it, Rspack would take the table's export for unused.
  const code = `exports.require = __webpack_require__;
exports.table = require.resolve(${table});
exports.keep = () => require(${table});
`;
  return generatedFile(site.root, `server.${site.mode}.cjs`, code);
}

/** In the project, a bare name such as `constants` may be an alias, as it is in the browser. */
function partOfNode({ request = '', context = '' }: Rspack.ExternalItemFunctionData) {
  const isNodes = request.startsWith('node:') || (isBuiltin(request) && IN_NPM.test(`${context}/`));
  return isNodes ? `commonjs ${request}` : undefined;
}

function layOut(entry: string, config: Rspack.Configuration): void {
  config.entry = { [SERVER_ENTRY]: escapePath(entry) };
  config.target = 'node20.19';
  config.devtool = 'hidden-nosources-source-map';
  config.externalsPresets = { node: false };
  config.externals = [async (data: Rspack.ExternalItemFunctionData) => partOfNode(data)];
  config.resolve = { ...config.resolve, ...NODE_FIELDS };
  config.output = {
    ...config.output,
    filename: `${SERVER_ENTRY}.${FILE_NAME}`,
    chunkFilename: FILE_NAME,
    chunkFormat: 'commonjs',
    chunkLoading: 'require',
    library: { type: 'commonjs2' },
    // The renderer sets it for each page.
    publicPath: '/',
    strictModuleErrorHandling: true,
  };
  config.optimization = {
    ...config.optimization,
    minimize: false,
    // An `import()` is then known by its last chunk, which no other has.
    removeEmptyChunks: false,
    mergeDuplicateChunks: false,
    splitChunks: {
      maxAsyncRequests: Number.MAX_SAFE_INTEGER,
      usedExports: false,
      cacheGroups: {
        default: false,
        defaultVendors: false,
        // The renderer knows by this name which modules all pages share.
        npm: { ...SCRIPTS, test: IN_NPM, enforce: true, filename: `npm.${FILE_NAME}`, priority: 1 },
        shared: { ...SCRIPTS, minChunks: 2 },
      },
    },
  };
}

const pluginServerLayout = (entry: string): RsbuildPlugin => ({
  name: 'calmjs:server-layout',
  setup(api) {
    api.modifyRsbuildConfig({
      order: 'post',
      handler: (config, { mergeRsbuildConfig }) =>
        mergeRsbuildConfig(config, {
          // CommonJS has no `import.meta`, and Rspack would write a path of this machine.
          source: { define: { 'import.meta.url': JSON.stringify('file:///calmjs/server.cjs') } },
          output: { target: 'node', module: false },
          splitChunks: false,
          tools: { rspack: (rspackConfig) => layOut(entry, rspackConfig) },
        }),
    });
  },
});

/** These take the place of `pagePlugins`, for a site whose `isServer` is set. */
export const serverPlugins = (site: Site, table = writeIslandTable(site)): RsbuildPlugins => [
  pluginServerLayout(writeEntry(site, table)),
  // A large asset gets its name from this, as it does in the browser.
  pluginLargeAssets(site),
  pluginIslandModules(site),
];
