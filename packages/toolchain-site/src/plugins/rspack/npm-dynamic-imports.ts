// Rspack turns an `import(url)` into a module that always fails, and no option leaves only such calls
// to the browser. Our own scripts are rewritten, but npm's go through no loader. So their failing
// modules are found by their identifiers, and replaced as they run, through the runtime's `i`.
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import nativeImports from '#client/runtime/native-imports';
import { runtimeModulePlugin } from './runtime-module.js';

/** The identifier of a lazy context module that has no pattern for its files. */
const WITHOUT_PATTERN = /^[^!]*\|lazy(?!.*\|\/)/;

function failingImports({ warnings, modules, chunkGraph }: Rspack.Compilation) {
  // Each comes with a warning, and reading those is much quicker than reading the modules.
  if (![...warnings].some(({ message }) => message.includes('Dynamic module path'))) return [];
  return [...modules]
    .filter((module) => WITHOUT_PATTERN.test(module.identifier()))
    .map((module) => chunkGraph.getModuleId(module));
}

export const pluginNpmDynamicImports = (): RsbuildPlugin =>
  runtimeModulePlugin('dynamic-imports', ({ compilation, chunk, require }) => {
    const failing = new Set(failingImports(compilation));
    if (failing.size === 0) return '';
    const ids = [...chunk.getAllReferencedChunks()]
      .flatMap((part) => compilation.chunkGraph.getChunkModules(part))
      .map((module) => compilation.chunkGraph.getModuleId(module))
      .filter((id) => failing.has(id));
    if (ids.length === 0) return '';
    require('interceptModuleExecution');
    return nativeImports(ids);
  });
