// Imports that Rspack takes without a word, and that give an empty object.
import { stylesheetPattern } from '../../site/language.js';
import { placeOf, type ScriptPass } from '../scripts/pass.js';
import { hasOwnRules } from '../vite/unknown-queries.js';

const CSS_MODULE = /\.modules?\.\w+$/;

export const emptyImports: ScriptPass = {
  mayApply: ({ site, text }) =>
    !hasOwnRules(site) && /from\s*['"][^'"\n]*(?<!\.module)\.\w*ss['"]/.test(text),
  apply(script) {
    const { site, tree, state, file } = script;
    for (const node of tree.program.body) {
      if (node.type !== 'ImportDeclaration' || node.importKind === 'type') continue;
      const name = node.source.value;
      if (node.specifiers.length === 0 || node.attributes?.length || /[!?]/.test(name)) continue;
      // A package, or a script without its extension, may have such a name.
      const found = state.resolver.script(state.resolver.aliased(name) ?? name, file, 'import');
      if (found.kind !== 'file' || found.source?.loaders || found.source?.content) continue;
      const place = placeOf(script, node.source);
      if (stylesheetPattern(site.knownLanguages).test(found.file) && !CSS_MODULE.test(found.file)) {
        script.warn(
          `${place}: ${name} exports nothing. Add ?inline for its text, or put .module before its extension for its class names.`,
        );
      }
    }
  },
};
