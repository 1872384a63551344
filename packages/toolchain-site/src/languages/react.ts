import { readTextIfAny } from '@calmjs/core/internal/files';
import type { RsbuildPlugin } from '@rsbuild/core';
import hydrateReact from '#client/frameworks/react/hydrate';
import mountReact from '#client/frameworks/react/mount';
import renderReact from '#client/frameworks/react/server';
import { OWN_QUERIES } from '../plugins/vite/queries.js';
import { jsxLibraryOf } from '../site/jsx-libraries.js';
import type { Site, SiteLanguage } from '../site/site.js';

/** The files that React's Fast Refresh must leave alone. It would take their edits, and show none. */
function foreignFiles({ languages, jsx, links }: Site) {
  function isForeign(file: string): boolean {
    const library = jsxLibraryOf(jsx, links.real(file), readTextIfAny(file));
    return languages.some((other) => other.hasJsx && other !== react && other.package === library);
  }
  const isMixed = languages.filter(({ hasJsx }) => hasJsx).length > 1;
  return [
    /[\\/]node_modules[\\/](?!.*\.(tsx?|jsx)$)/,
    /\.(vue|svelte)\.[jt]sx?$/,
    ...(isMixed ? [{ and: [/\.[jt]sx$/, isForeign] }] : []),
  ];
}

const fastRefresh = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:react',
  setup(api) {
    if (site.mode !== 'development' || site.isServer) return;
    api.modifyRsbuildConfig((config, { mergeRsbuildConfig }) =>
      mergeRsbuildConfig(config, {
        tools: { swc: { jsc: { transform: { react: { refresh: true } } } } },
      }),
    );
    api.modifyRspackConfig(async (config) => {
      // calmjs.config.mjs may have brought its own.
      if (api.isPluginExists('rsbuild:react')) return;
      const { ReactRefreshRspackPlugin } = await import('@rspack/plugin-react-refresh');
      const options = { exclude: foreignFiles(site), resourceQuery: { not: OWN_QUERIES } };
      config.plugins.push(new ReactRefreshRspackPlugin(options));
    });
  },
});

export const react: SiteLanguage = {
  name: 'React',
  family: 'script',
  package: 'react',
  hasJsx: true,
  island: {
    mount: mountReact,
    server: { render: renderReact, hydrate: hydrateReact },
    needs: { react: '>=18', 'react-dom': '>=18' },
    reservedProps: (major) => ['key', '__self', '__source', ...(major < 19 ? ['ref'] : [])],
  },
  plugin: ({ site }) => fastRefresh(site),
};
