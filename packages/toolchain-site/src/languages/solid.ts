// Rsbuild's plugin would take all of a site's JSX, and another package's may be React's.
import { CalmjsError, type Compiled, type Language, type LanguageFile } from '@calmjs/core';

interface Babel {
  transformAsync(code: string, options: object): Promise<Compiled>;
}

interface Compiler {
  transformRefresh(code: string, options: object): { code: string; map: string };
}

const mount = (web: string, merge: string): string =>
  `import { createComponent, createSignal, ${merge} } from 'solid-js';
import { render } from '${web}';

export default function mount(element, props) {
  const [current, update] = createSignal(props);
  return { update, unmount: render(() => createComponent(Component, ${merge}(current)), element) };
}`;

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
  island: { mount: mount('solid-js/web', 'mergeProps') },
  async adapters(range): Promise<Record<string, string>> {
    const { default: semver } = await import('semver');
    if (semver.validRange(range) && !semver.intersects(range, '<2.0.0-0')) return {};
    return { '@babel/core': '^7.26.0', 'babel-preset-solid': '^1.9.0', 'solid-refresh': '^0.7.5' };
  },
  async compile(source) {
    const { file, mode, requireNpm } = source;
    if (!(requireNpm('solid-js/package.json') as { version: string }).version.startsWith('1.')) {
      throw new CalmjsError(`${file} has JSX, and Solid 2 renders that with @solidjs/web`, {
        hint: 'Run calmjs add @solidjs/web. A tsconfig.json names it as the jsxImportSource.',
      });
    }
    const refresh = () => [requireNpm('solid-refresh/babel'), { bundler: 'rspack-esm' }];
    const { code } = await runBabel(source, {
      presets: [requireNpm('babel-preset-solid')],
      plugins: mode === 'development' ? [refresh()] : [],
    });
    return { code };
  },
};

export const solid2: Language = {
  name: 'Solid 2',
  family: 'script',
  package: '@solidjs/web',
  hasJsx: true,
  island: { mount: mount('@solidjs/web', 'merge'), needs: { 'solid-js': '>=2.0.0-0' } },
  adapters: () => ({
    '@babel/core': '^7.26.0',
    '@solidjs/babel-plugin': '^2.0.0',
    '@solidjs/compiler': '^2.0.0',
  }),
  async compile(source) {
    const { file, text, mode, requireNpm } = source;
    const plugins = [requireNpm('@solidjs/babel-plugin')];
    // First as it is written, since only Babel gives the line of a fault.
    const { code } = await runBabel(source, { plugins });
    if (mode === 'production') return { code };
    const hot = (requireNpm('@solidjs/compiler') as Compiler).transformRefresh(text, {
      ...{ filename: file, bundler: 'standard', importSource: 'solid-js/refresh' },
      ...{ jsx: false, sourceMap: true },
    });
    const options = { plugins, sourceMaps: true, inputSourceMap: JSON.parse(hot.map) };
    const compiled = await runBabel({ ...source, text: hot.code }, options);
    return { ...compiled, code: `const module = { hot: import.meta.webpackHot };${compiled.code}` };
  },
};
