import { isFile, readText } from '@calmjs/core/internal/files';
import type { RsbuildPlugin } from '@rsbuild/core';
import { OWN_QUERIES } from '../plugins/vite/queries.js';
import { jsxLibraryOf } from '../site/jsx-libraries.js';
import type { SiteLanguage } from '../site/language.js';
import type { Site } from '../site/site.js';

/** It would take the edits to another library's components, and show none of them. */
function foreignFiles({ languages, jsx, links }: Site) {
  const isForeign = (file: string): boolean =>
    languages.some((other) => other.hasJsx && other !== react && other.package === libraryOf(file));
  const libraryOf = (file: string) =>
    jsxLibraryOf(jsx, links.real(file), isFile(file) ? readText(file, () => {}) : '');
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
    if (site.mode !== 'development') return;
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

/**
 * The first rendering is not left for later, or the page would be blank in between. A component
 * that suspends has not started until React commits it.
 */
const MOUNT = `import { createElement, useLayoutEffect } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';

export default function mount(element, props, fail) {
  let isStarted, onStart = () => { isStarted = true; };
  const root = createRoot(element, { onUncaughtError: fail });
  const island = ({ next }) => (useLayoutEffect(() => onStart(), []), createElement(Component, next));
  const update = (next) => flushSync(() => root.render(createElement(island, { next })));
  update(props);
  const ready = !isStarted && new Promise((done) => { onStart = done; });
  return { update, ready, unmount: () => root.unmount() };
}`;

export const react: SiteLanguage = {
  name: 'React',
  family: 'script',
  package: 'react',
  hasJsx: true,
  island: {
    mount: MOUNT,
    needs: { react: '>=18', 'react-dom': '>=18' },
    reservedProps: (major) => ['key', '__self', '__source', ...(major < 19 ? ['ref'] : [])],
  },
  plugin: ({ site }) => fastRefresh(site),
};
