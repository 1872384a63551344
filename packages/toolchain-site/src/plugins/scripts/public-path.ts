// Code written for webpack often tells it where its output is served. A site's files find that out
// for themselves, and the old address would lose their images and lazy stylesheets.
import type { Node } from '@babel/types';
import { isChain, replaceNode, type ScriptPass } from './pass.js';

const isPublicPath = (node: Node): boolean => isChain(node, '__webpack_public_path__');

/** TypeScript's `declare` makes no variable. */
const declaresOwn = (node: Node): boolean =>
  node.type === 'VariableDeclaration' &&
  !node.declare &&
  node.declarations.some(({ id }) => isPublicPath(id));

export const publicPathAssignments: ScriptPass = {
  sign: /__webpack_public_path__/,
  // An artifact may be served from anywhere, so its code can have a reason to say where.
  mayApply: ({ site }) => site.outDir !== undefined,
  apply(script) {
    if (script.nodes.some(declaresOwn)) return;
    for (const node of script.nodes) {
      if (node.type !== 'AssignmentExpression' || !isPublicPath(node.left)) continue;
      // A target that began with a bracket would join a line above that has no semicolon.
      replaceNode(script, node.left, 'Object().unusedPublicPath');
    }
  },
};
