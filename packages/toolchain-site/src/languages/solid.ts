// Rsbuild's plugin would take all of a site's JSX, and another package's may be React's.
import type { Compiled, Language } from '@calmjs/core';

interface Babel {
  transformAsync(code: string, options: object): Promise<Compiled>;
}

const MOUNT = `import { createComponent, createSignal, mergeProps } from 'solid-js';
import { render } from 'solid-js/web';

export default function mount(element, props) {
  const [current, update] = createSignal(props);
  return { update, unmount: render(() => createComponent(Component, mergeProps(current)), element) };
}`;

export const solid: Language = {
  name: 'Solid',
  family: 'script',
  package: 'solid-js',
  hasJsx: true,
  island: { mount: MOUNT },
  adapters: () => ({
    '@babel/core': '^7.26.0',
    'babel-preset-solid': '^1.9.0',
    'solid-refresh': '^0.7.5',
  }),
  async compile({ file, text, mode, requireNpm }) {
    const refresh = () => [requireNpm('solid-refresh/babel'), { bundler: 'rspack-esm' }];
    const { code } = await (requireNpm('@babel/core') as Babel)
      .transformAsync(text, {
        filename: file,
        babelrc: false,
        configFile: false,
        presets: [requireNpm('babel-preset-solid')],
        plugins: mode === 'development' ? [refresh()] : [],
        // The types stay, for SWC to remove.
        parserOpts: { plugins: file.endsWith('.tsx') ? ['jsx', 'typescript'] : ['jsx'] },
        retainLines: true,
        highlightCode: false,
      })
      .catch((error: Error & { loc?: { line: number } }) => {
        // Babel starts its message with the file's name.
        error.message = error.message.replace(`${file}: `, '');
        throw Object.assign(error, { line: error.loc?.line });
      });
    return { code };
  },
};
