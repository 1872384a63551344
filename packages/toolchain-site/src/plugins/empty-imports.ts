// Imports that Rspack takes without a word, and that give an empty object.
import { CalmjsError } from '@calmjs/core';
import { languageOf, stylesheetPattern } from '../site/language.js';
import { CONFIG_FILE } from '../state.js';
import { placeOf, type ScriptPass } from './script.js';
import { hasOwnRules } from './unknown-queries.js';

/** Much text of these kinds happens to be JavaScript as well. */
const DATA = /\.([ct]sv|ya?ml|toml|ini|md)$/;
const CSS_MODULE = /\.modules?\.\w+$/;

export const emptyImports: ScriptPass = {
  mayApply: ({ site, text }) =>
    !hasOwnRules(site) &&
    /from\s*['"][^'"\n]*(?<!\.module)\.(\w*ss|[ct]sv|ya?ml|toml|ini|md)['"]/.test(text),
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
      if (DATA.test(found.file) && !languageOf(site.languages, found.file)) {
        throw new CalmjsError(`${place}: ${name} is not a script, a stylesheet or an asset`, {
          hint: `Import it with ?raw for its text or ?url for its address, or add a plugin in ${CONFIG_FILE}.`,
        });
      }
      if (stylesheetPattern(site.knownLanguages).test(found.file) && !CSS_MODULE.test(found.file)) {
        script.warn(
          `${place}: ${name} exports nothing. Add ?inline for its text, or put .module before its extension for its class names.`,
        );
      }
    }
  },
};
