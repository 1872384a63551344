import { rangeOf, type ScriptPass } from './script.js';

/** `import url from './a.wasm'` means the file; named imports mean the module's exports. */
export const wasmAddresses: ScriptPass = {
  mayApply: ({ text }) => text.includes('.wasm'),
  apply({ tree, edits }) {
    for (const node of tree.program.body) {
      if (node.type !== 'ImportDeclaration' || !node.source.value.endsWith('.wasm')) continue;
      if (node.specifiers.some(({ type }) => type === 'ImportDefaultSpecifier'))
        edits.appendLeft(rangeOf(node.source)[1] - 1, '?url');
    }
  },
};
