// Rspack lets a script import names from a plain stylesheet, and gives it an empty object.
import type { ImportDeclaration } from '@babel/types';
import { stylesheetPattern } from '../../site/language.js';
import type { Site } from '../../site/site.js';
import { placeOf, rangeOf, type Script, type ScriptPass } from '../scripts/pass.js';
import { hasOwnRules } from '../vite/unknown-queries.js';

const CSS_MODULE = /\.modules?\.\w+$/i;

/** calmjs.config.mjs can make any stylesheet a CSS module, or give it a loader. */
function mayGiveExports(site: Site): boolean {
  const { css, output } = site.settings.custom;
  return hasOwnRules(site) || !!css || !!output?.cssModules;
}

function isPlainStylesheet({ site, state: { resolver }, file }: Script, name: string): boolean {
  // A package, or a script without its extension, may have a stylesheet's name.
  const found = resolver.script(resolver.aliased(name) ?? name, file, 'import');
  if (found.kind !== 'file' || found.source?.loaders || found.source?.content) return false;
  return stylesheetPattern(site.knownLanguages).test(found.file) && !CSS_MODULE.test(found.file);
}

/** An import whose names are never used only applies the stylesheet, and that works. */
function isUsed({ nodes }: Script, declaration: ImportDeclaration): boolean {
  const names = declaration.specifiers.map(({ local }) => local.name);
  const [start, end] = rangeOf(declaration);
  return nodes.some((node) => {
    const [at] = rangeOf(node);
    return node.type === 'Identifier' && names.includes(node.name) && (at < start || at >= end);
  });
}

export const emptyImports: ScriptPass = {
  sign: /from\s*['"][^'"\n]*(?<!\.module)\.\w*ss['"]/,
  mayApply: ({ site }) => !mayGiveExports(site),
  apply(script) {
    for (const node of script.tree.program.body) {
      if (node.type !== 'ImportDeclaration' || node.importKind === 'type') continue;
      const name = node.source.value;
      if (node.attributes?.length || /[!?]/.test(name)) continue;
      if (!isPlainStylesheet(script, name) || !isUsed(script, node)) continue;
      script.refuse({
        message: `${placeOf(script, node.source)}: ${name} exports nothing`,
        hint: 'Add ?inline for its text, or put .module before its extension for its class names.',
      });
    }
  },
};
