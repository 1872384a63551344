// Rsbuild's plugin would take all of a site's JSX, and another package's may be React's.

import { CalmjsError, type Compiled, type Language, type LanguageFile } from '@calmjs/core';
import hydrateSolid from '#client/frameworks/solid/hydrate';
import mountSolid from '#client/frameworks/solid/mount';
import renderSolid from '#client/frameworks/solid/server';
import hydrateSolid2 from '#client/frameworks/solid2/hydrate';
import mountSolid2 from '#client/frameworks/solid2/mount';
import renderSolid2 from '#client/frameworks/solid2/server';

interface Babel {
  transformAsync(code: string, options: object): Promise<Compiled>;
}

interface Compiler {
  transformRefresh(code: string, options: object): { code: string; map: string | null };
}

/** A page hydrates only what the server has rendered with the same marks. */
const targetOf = ({ isServer, hasServerIslands }: LanguageFile) => ({
  generate: isServer ? 'ssr' : 'dom',
  hydratable: hasServerIslands,
});

function runBabel({ file, text, requireNpm }: LanguageFile, options: object): Promise<Compiled> {
  return (requireNpm('@babel/core') as Babel)
    .transformAsync(text, {
      filename: file,
      babelrc: false,
      configFile: false,
      // The types stay, for SWC to remove.
      parserOpts: { plugins: file.endsWith('.tsx') ? ['jsx', 'typescript'] : ['jsx'] },
      retainLines: true,
      highlightCode: false,
      ...options,
    })
    .catch((error: Error & { loc?: { line: number } }) => {
      // Babel starts its message with the file's name.
      error.message = error.message.replace(`${file}: `, '');
      throw Object.assign(error, { line: error.loc?.line });
    });
}

export const solid: Language = {
  name: 'Solid',
  family: 'script',
  package: 'solid-js',
  hasJsx: true,
  island: { mount: mountSolid, server: { render: renderSolid, hydrate: hydrateSolid } },
  async adapters(range): Promise<Record<string, string>> {
    const { default: semver } = await import('semver');
    if (semver.validRange(range) && !semver.intersects(range, '<2.0.0-0')) return {};
    return { '@babel/core': '^7.26.0', 'babel-preset-solid': '^1.9.0', 'solid-refresh': '^0.7.5' };
  },
  async compile(source) {
    const { file, mode, requireNpm } = source;
    const { version } = requireNpm('solid-js/package.json') as { version: string };
    if (!version.startsWith('1.')) {
      throw new CalmjsError(`${file} has JSX, and Solid 2 renders that with @solidjs/web`, {
        hint: 'Run calmjs add @solidjs/web. A tsconfig.json names it as the jsxImportSource.',
      });
    }
    // With `jsx`, each element becomes a component, and no longer matches the server's marks.
    const options = { bundler: 'rspack-esm', jsx: !source.hasServerIslands };
    const refresh = () => [requireNpm('solid-refresh/babel'), options];
    const { code } = await runBabel(source, {
      presets: [[requireNpm('babel-preset-solid'), targetOf(source)]],
      plugins: mode === 'development' && !source.isServer ? [refresh()] : [],
    });
    return { code };
  },
};

export const solid2: Language = {
  name: 'Solid 2',
  family: 'script',
  package: '@solidjs/web',
  hasJsx: true,
  island: {
    mount: mountSolid2,
    server: { render: renderSolid2, hydrate: hydrateSolid2 },
    needs: { 'solid-js': '>=2.0.0-0' },
  },
  adapters: () => ({
    '@babel/core': '^7.26.0',
    '@solidjs/babel-plugin': '^2.0.0',
    '@solidjs/compiler': '^2.0.0',
  }),
  async compile(source) {
    const { file, text, mode, requireNpm } = source;
    const plugins = [[requireNpm('@solidjs/babel-plugin'), targetOf(source)]];
    // The source is first compiled as it is written, since only Babel gives the line of a fault.
    const { code } = await runBabel(source, { plugins });
    if (mode === 'production' || source.isServer) return { code };
    const hot = (requireNpm('@solidjs/compiler') as Compiler).transformRefresh(text, {
      filename: file,
      bundler: 'standard',
      importSource: 'solid-js/refresh',
      jsx: false,
      sourceMap: true,
    });
    // A file with no component is left as it is, and has no map.
    if (!hot.map) return { code };
    const options = { plugins, sourceMaps: true, inputSourceMap: JSON.parse(hot.map) };
    const compiled = await runBabel({ ...source, text: hot.code }, options);
    return { ...compiled, code: `const module = { hot: import.meta.webpackHot };${compiled.code}` };
  },
};
