import type { Node } from '@babel/types';
import { jsxLanguageOf, jsxLibraryOf, pragmaIn } from '../../site/jsx-libraries.js';
import type { SourceFile } from '../../site/site.js';
import { placeOf, type ScriptPass } from './pass.js';

const isElement = ({ type }: Node): boolean => type === 'JSXElement' || type === 'JSXFragment';

/** The pragmas for the function that tsconfig.json has the project's elements call, if it names one. */
function factoryPragmas({ site, file, state }: SourceFile): string | undefined {
  const { jsx, jsxFactory, jsxFragmentFactory } = site.settings.tsconfig?.options ?? {};
  const isClassic = jsx === 'react' || !site.jsx.usual;
  if (!jsxFactory || !isClassic || !state.resolver.isOwn(file)) return undefined;
  const fragment = jsxFragmentFactory ? ` @jsxFrag ${jsxFragmentFactory}` : '';
  return `@jsxRuntime classic @jsx ${jsxFactory}${fragment}`;
}

function pragmasFor(source: SourceFile): string | undefined {
  const { site, file, text } = source;
  if (pragmaIn(text, 'jsxRuntime') ?? pragmaIn(text, 'jsxImportSource')) return undefined;
  if (pragmaIn(text, 'jsx')) return '@jsxRuntime classic';
  const library = jsxLibraryOf(site.jsx, file, text);
  return library === site.jsx.usual ? factoryPragmas(source) : `@jsxImportSource ${library}`;
}

/** SWC is set up for the site's usual library, and is told of any other by a pragma. */
export const jsxPragma: ScriptPass = {
  sign: 'jsx',
  mayApply: (source) => !!pragmasFor(source),
  apply: (script) => void script.edits.prepend(`/** ${pragmasFor(script)} */`),
};

/** Compiled for the wrong library, a component would show once and never update. */
export const jsxOfOtherLibrary: ScriptPass = {
  sign: 'jsx',
  mayApply: ({ site }) => site.languages.filter(({ hasJsx }) => hasJsx).length > 1,
  apply(script) {
    const { site, file, text, tree, nodes } = script;
    const element = nodes.find(isElement);
    if (!element) return;
    const requests = tree.program.body.flatMap((node) =>
      node.type === 'ImportDeclaration' && node.importKind !== 'type'
        ? `${node.source.value}/`
        : [],
    );
    const imported = site.languages.filter(
      (item) => item.hasJsx && requests.some((request) => request.startsWith(`${item.package}/`)),
    );
    const used = jsxLanguageOf(site, file, text);
    // Solid 2 imports the package that switches Solid 1 on.
    const meant = imported.find((item) => !used?.island?.needs?.[item.package ?? '']);
    if (!meant || !used || imported.includes(used) || pragmaIn(text, 'jsxImportSource')) return;
    script.refuse({
      message: `${placeOf(script, element)}: this file imports ${meant.package}, but its JSX is compiled for ${used.name}`,
      hint: `Start the file with /** @jsxImportSource ${meant.package} */, or name ${used.package} there if you mean that.`,
    });
  },
};

/** With no JSX library declared, an element compiles to a call on a global `React`. */
export const jsxWithoutLibrary: ScriptPass = {
  sign: 'jsx',
  mayApply(source) {
    const { site, file, text } = source;
    if (jsxLibraryOf(site.jsx, file, text)) return false;
    // The project may compile JSX in its own way, as Rsbuild's plugin for Vue's JSX does with Babel.
    if (site.dependencies.required.has('@rsbuild/plugin-babel')) return false;
    return !pragmaIn(text, 'jsx') && !factoryPragmas(source);
  },
  apply(script) {
    const { nodes } = script;
    const element = nodes.find(isElement);
    const namesReact = nodes.some((node) => node.type === 'Identifier' && node.name === 'React');
    if (!element || namesReact) return;
    script.refuse({
      message: `${placeOf(script, element)}: this is JSX, but no package.json declares react, preact or solid-js`,
      hint: 'Add one of them. If the page has a global React, start the file with /** @jsx React.createElement */.',
    });
  },
};
