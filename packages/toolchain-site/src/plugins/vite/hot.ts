// Vite's import.meta.hot, on top of Rspack's hot module replacement.
import path from 'node:path';
import type { Node } from '@babel/types';
import { CalmjsError } from '@calmjs/core';
import type { RsbuildPlugin } from '@rsbuild/core';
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

/** The callbacks of an update run when it is whole, since they are given the new modules. */
const RUNTIME = `const shared = import.meta.webpackHot;
const afterUpdate = [];
const listeners = new Set();

async function emit(event) {
  for (const item of [...listeners]) if (item.event === event) await item.listener({ type: 'update', updates: [] });
}

let isUpdating = false;
shared?.addStatusHandler(async (status) => {
  if (status === 'prepare') { isUpdating = true; await emit('vite:beforeUpdate'); }
  if (status !== 'idle') return;
  for (const job of afterUpdate.splice(0)) await job();
  if (shared.status() === 'ready') await shared.apply();
  if (isUpdating) { isUpdating = false; await emit('vite:afterUpdate'); }
});

export function createHot(hot, id) {
  // An inline worker takes no updates.
  if (!hot) return undefined;
  const data = hot.data?.data ?? {};
  const current = () => __webpack_require__.c[id];
  const accepting = [];
  let dispose, prune;
  hot.dispose((kept) => {
    kept.data = data;
    dispose?.(data);
    for (const item of listeners) if (item.hot === hot) listeners.delete(item);
    const isReplaced = !hot.isInvalid;
    afterUpdate.push(async () => {
      if (!current()) return prune?.(data);
      if (isReplaced) for (const callback of accepting) await callback(await current().exports);
    });
  });
  function acceptSelf(callback) {
    hot.accept();
    if (callback) accepting.push(callback);
  }
  return {
    data,
    accept(first, callback) {
      if (!first || typeof first === 'function') return acceptSelf(first);
      const changed = new Set();
      const dependencies = [first].flat();
      async function report() {
        const modules = await Promise.all(dependencies.map((item) => (changed.delete(item) ? item.load() : undefined)));
        await callback?.(Array.isArray(first) ? modules : modules[0]);
      }
      for (const item of dependencies) item.watch(() => changed.add(item).size === 1 && afterUpdate.push(report));
    },
    acceptExports: (_names, callback) => acceptSelf(callback),
    dispose(callback) { dispose = callback; },
    prune(callback) { prune = callback; },
    decline() {},
    invalidate() {
      const latest = current().hot;
      latest.isInvalid = true;
      const isBetweenUpdates = !isUpdating && latest.status() === 'idle';
      latest.invalidate();
      if (isBetweenUpdates) shared.apply().catch(() => location.reload());
    },
    on(event, listener) { listeners.add({ hot, event, listener }); },
    off(event, listener) {
      for (const item of listeners) if (item.event === event && item.listener === listener) listeners.delete(item);
    },
    send() {},
  };
}
`;

/** What is left of it is undefined, so that a build drops the code that it guards. */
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

function acceptedIn(node: Node): Node[] {
  if (!isCall(node) || !isMember(node.callee) || nameIn(node.callee) !== 'accept') return [];
  const [first, callback] = isChain(node.callee.object, 'import.meta.hot') ? node.arguments : [];
  if (first?.type === 'ArrayExpression') return first.elements.flatMap((item) => item ?? []);
  return first && (callback || literalText(first) !== undefined) ? [first] : [];
}

export const hotModules: ScriptPass = {
  mayApply: ({ mode, text }) =>
    mode === 'development' && /\bhot\b/.test(text) && /\bmeta\b/.test(text),
  apply(script) {
    const { site, nodes, loader } = script;
    const uses = nodes.filter((node) => isMember(node) && isChain(node, 'import.meta.hot'));
    if (uses.length === 0) return;
    const runtime = generatedFile(site.root, 'hot.js', RUNTIME);
    const request = escapePath(site.links.requestFor(runtime, path.dirname(loader.resourcePath)));
    addAtTop(
      script,
      `import { createHot as __createHot } from ${JSON.stringify(request)}; const __hot = __createHot(import.meta.webpackHot, __webpack_module__.id);`,
    );
    for (const node of uses) replaceNode(script, node, '__hot');
    for (const node of nodes.flatMap(acceptedIn)) rewriteDependency(script, node);
  },
};
