// styled-components numbers its components as they are made, and names their classes by that. The
// server counts on from page to page, so its HTML would have classes that the browser never styles.
import type { Node } from '@babel/types';
import { hash } from '@calmjs/core/internal/files';
import { referencesTo } from '../names/references.js';
import { nameIn, rangeOf, type ScriptPass, textOf } from './pass.js';

/** Whether `outer` goes on from `inner`, as `a.b`, `a()` and a tagged template go on from `a`. */
const continues = (outer: Node | undefined, inner: Node): outer is Node =>
  (outer?.type === 'MemberExpression' && outer.object === inner) ||
  (outer?.type === 'CallExpression' && outer.callee === inner) ||
  (outer?.type === 'TaggedTemplateExpression' && outer.tag === inner);

/** Gives each `styled.div` and `styled(Other)` an id that is the same on both sides. */
export const styledComponentIds: ScriptPass = {
  sign: /["']styled-components["']/,
  mayApply: ({ site }) => site.hasServerIslands,
  apply(script) {
    const { program } = script.tree;
    const names = program.body
      .filter((node) => node.type === 'ImportDeclaration')
      .filter(({ source }) => source.value === 'styled-components')
      .flatMap(({ specifiers }) => specifiers)
      .filter((specifier) =>
        specifier.type === 'ImportSpecifier'
          ? ['styled', 'default'].includes(textOf(script, specifier.imported))
          : specifier.type === 'ImportDefaultSpecifier',
      )
      .map(({ local }) => local.name);
    const digest = hash('sha256', script.text).slice(0, 8);
    for (const [index, { node, ancestors }] of referencesTo(names, program).entries()) {
      const [factory, use] = ancestors;
      if (!continues(factory, node) || !continues(use, factory)) continue;
      if (nameIn(factory) === 'default') continue;
      const config = `.withConfig({ componentId: 'sc-${digest}-${index}' })`;
      script.edits.appendLeft(rangeOf(factory)[1], config);
    }
  },
};
