import { jsxLibraryOf, pragmaIn } from '../site/jsx-libraries.js';
import type { ScriptPass } from './script.js';

const isJsx = (file: string): boolean => /\.[jt]sx$/.test(file);

/** SWC is set up for the site's usual library, and is told of any other by a pragma. */
export const jsxPragma: ScriptPass = {
  mayApply: ({ site, file, text }) =>
    isJsx(file) && (jsxLibraryOf(site.jsx, file, '') !== site.jsx.usual || !!pragmaIn(text, 'jsx')),
  apply({ site, file, text, edits }) {
    if (pragmaIn(text, 'jsxRuntime') ?? pragmaIn(text, 'jsxImportSource')) return;
    const pragma = pragmaIn(text, 'jsx')
      ? '@jsxRuntime classic'
      : `@jsxImportSource ${jsxLibraryOf(site.jsx, file, text)}`;
    edits.prepend(`/** ${pragma} */`);
  },
};

/** With no JSX library declared, an element compiles to a call on a global `React`. */
export const jsxWithoutLibrary: ScriptPass = {
  mayApply: ({ site, file, text }) =>
    isJsx(file) && !jsxLibraryOf(site.jsx, file, text) && !pragmaIn(text, 'jsx'),
  apply({ file, nodes, warn }) {
    const namesReact = nodes.some((node) => node.type === 'Identifier' && node.name === 'React');
    if (namesReact || !nodes.some(({ type }) => type.startsWith('JSX'))) return;
    warn(
      `${file} has JSX, but no package.json declares react, preact or solid-js; it will fail unless the page has a global React`,
    );
  },
};
