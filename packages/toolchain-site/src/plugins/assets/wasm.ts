import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { standIn } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { rangeOf, type ScriptPass } from '../scripts/pass.js';

/** `import url from './a.wasm'` means the file; named imports mean the module's exports. */
export const wasmAddresses: ScriptPass = {
  sign: /\.wasm/,
  apply({ tree, edits }) {
    for (const node of tree.program.body) {
      if (node.type !== 'ImportDeclaration' || !node.source.value.endsWith('.wasm')) continue;
      if (node.specifiers.some(({ type }) => type === 'ImportDefaultSpecifier'))
        edits.appendLeft(rangeOf(node.source)[1] - 1, '?url');
    }
  },
};

/** Streaming is refused unless the server knows the type of a .wasm file. */
const initializer = (file: string): string => `import url from ${JSON.stringify(`${file}?url`)};
export default async function init(imports) {
  const answer = await fetch(url);
  const result = answer.headers.get('content-type') === 'application/wasm'
    ? await WebAssembly.instantiateStreaming(answer, imports)
    : await WebAssembly.instantiate(await answer.arrayBuffer(), imports);
  return result.instance;
}`;

/** `import init from './a.wasm?init'` gives a function that makes an instance. */
export const pluginWasm = (site: Site): RsbuildPlugin =>
  rulesPlugin('wasm', () => [
    { test: /\.wasm$/, resourceQuery: /[?&]init(&|$)/, ...standIn(site, 'wasm', initializer) },
  ]);
