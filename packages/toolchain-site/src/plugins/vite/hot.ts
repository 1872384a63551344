// Vite's import.meta.hot, on top of Rspack's hot module replacement.
import path from 'node:path';
import type { Node } from '@babel/types';
import { CalmjsError } from '@calmjs/core';
import type { RsbuildPlugin } from '@rsbuild/core';
import hotRuntime from '#client/dev/hot';
import { linkedRequest } from '../../site/create-links.js';
import { generatedFile } from '../../state.js';
import { escapePath } from '../imports/resolve.js';
import { configPlugin } from '../plugin.js';
import {
  addAtTop,
  isCall,
  isChain,
  isMember,
  literalText,
  nameIn,
  placeOf,
  replaceNode,
  type Script,
  type ScriptPass,
} from '../scripts/pass.js';

/** esbuild would rename `require`, so this line is added after it has compiled the rest. */
const MODULE_BY_ID = 'export const moduleById = (id) => require.cache[id];\n';

/** In a build `import.meta.hot` is undefined, so the code that it guards is dropped. */
export const pluginHot = (): RsbuildPlugin =>
  configPlugin('import-meta-hot', { source: { define: { 'import.meta.hot': 'undefined' } } });

/** Rspack finds the modules that one accepts only in a call that is written out. */
function rewriteDependency(script: Script, node: Node): void {
  const request = literalText(node);
  if (request === undefined) {
    throw new CalmjsError(
      `${placeOf(script, node)}: import.meta.hot.accept has a name that is computed`,
      {
        hint: 'Write the name as its import does.',
      },
    );
  }
  const name = JSON.stringify(request);
  const watch = `(notify) => import.meta.webpackHot.accept(${name}, notify)`;
  replaceNode(
    script,
    node,
    `{ watch: ${watch}, load: () => import(/* webpackMode: "weak" */ ${name}) }`,
  );
}

/** The names of the modules that a call of `import.meta.hot.accept` accepts. */
function acceptedIn(node: Node): Node[] {
  if (!isCall(node) || !isMember(node.callee) || nameIn(node.callee) !== 'accept') return [];
  const [first, callback] = isChain(node.callee.object, 'import.meta.hot') ? node.arguments : [];
  if (first?.type === 'ArrayExpression') return first.elements.flatMap((item) => item ?? []);
  return first && (callback || literalText(first) !== undefined) ? [first] : [];
}

export const hotModules: ScriptPass = {
  sign: /\bmeta\b/,
  mayApply: ({ mode, text }) => mode === 'development' && /\bhot\b/.test(text),
  apply(script) {
    const { site, nodes, loader } = script;
    const uses = nodes.filter((node) => isMember(node) && isChain(node, 'import.meta.hot'));
    if (uses.length === 0) return;
    const runtime = generatedFile(site.root, 'hot.js', hotRuntime + MODULE_BY_ID);
    const request = escapePath(
      linkedRequest(site.links, runtime, path.dirname(loader.resourcePath)),
    );
    addAtTop(
      script,
      `import { createHot as __createHot, moduleById as __latest } from ${JSON.stringify(request)}; const __hot = __createHot(import.meta.webpackHot, () => __latest(__webpack_module__.id));`,
    );
    for (const node of uses) replaceNode(script, node, '__hot');
    for (const node of nodes.flatMap(acceptedIn)) rewriteDependency(script, node);
  },
};
