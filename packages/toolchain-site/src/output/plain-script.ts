// The wrapper of an `iife` or `umd` script. Rspack's own has to be chosen before it is known
// whether the entry exports anything, and would then set a global for a script that does not.
import { CalmjsError } from '@calmjs/core';
import type { Rspack } from '@rsbuild/core';
import { globalExpression, parameterFor } from '../plugins/bundle/externals.js';
import { EXPORTS_VARIABLE, MAIN_CHUNK } from '../plugins/bundle/layout.js';
import type { Bundle } from '../plugins/bundle/options.js';
import { isOlderExport } from '../plugins/scripts/module-kind.js';
import { parseScript } from '../plugins/scripts/parse.js';

/** What stands before and after the code. The head is one whole line, by which a source map moves. */
export interface Wrapper {
  readonly head: string;
  readonly tail: string;
}

/** What the compilation found out about a bundle's entry. */
export interface EntryFacts {
  readonly hasExports: boolean;
  /** It uses top-level await or imports WebAssembly, so its exports come as a promise. */
  readonly isAsync: boolean;
}

/** For a module whose exports Rspack cannot list: CommonJS, AMD, `export *` of those, or a script with none. */
function hasOlderExports(module: Rspack.Module): boolean {
  if (module.dependencies.some(({ type }) => /export|module decorator/.test(type))) return true;
  const text = module.originalSource()?.source().toString() ?? '';
  return parseScript(text, '.js')?.nodes.some(isOlderExport) ?? true;
}

export function entryFactsOf({ entries, moduleGraph }: Rspack.Compilation): EntryFacts {
  const dependency = entries.get(MAIN_CHUNK)?.dependencies.at(-1);
  const module = dependency && moduleGraph.getModule(dependency);
  if (!module) return { hasExports: false, isAsync: false };
  const provided = moduleGraph.getProvidedExports(module);
  return {
    hasExports: Array.isArray(provided) ? provided.length > 0 : hasOlderExports(module),
    isAsync: moduleGraph.isAsync(module),
  };
}

/** The global's name as a path of properties. A file's name is one property, whatever is in it. */
async function globalPathOf({ global, stem, name }: Bundle): Promise<string[]> {
  if (global) return global.split('.');
  const { browser, builtin } = (await import('globals')).default;
  if (!(stem in browser || stem in builtin)) return [stem];
  throw new CalmjsError(`its exports would replace the browser's own global ${stem}`, {
    hint: `Name another in the table of ${name}, as in global = "Acme".`,
  });
}

/** An expression that puts a value at this path, and makes the objects that are missing on the way. */
function assignment(path: readonly string[], value: string): string {
  let target = 'globalThis';
  const steps = path.map((part, index) => {
    target += `[${JSON.stringify(part)}]`;
    return `${target} = ${index === path.length - 1 ? value : `${target} || {}`}`;
  });
  return steps.join(', ');
}

function umdStart(requests: readonly string[], inBrowser: string): string {
  const required = requests.map((request) => `require(${JSON.stringify(request)})`);
  return [
    `if (typeof exports === "object" && typeof module === "object") module.exports = __calmjs_run(${required});`,
    `else if (typeof define === "function" && define.amd) define(${JSON.stringify(requests)}, __calmjs_run);`,
    `else ${inBrowser};`,
  ].join(' ');
}

/** `externals` are those that the code imports. */
export async function wrapperFor(
  bundle: Bundle,
  { hasExports, isAsync }: EntryFacts,
  externals: ReadonlySet<string>,
): Promise<Wrapper> {
  const isUmd = bundle.format === 'umd';
  const requests = isUmd ? [...externals].sort() : [];
  const parameters = requests.map((request) => parameterFor(bundle, request));
  const values = requests.map((request) => globalExpression(String(bundle.externals.get(request))));
  const call = `__calmjs_run(${values})`;
  const inBrowser = hasExports ? assignment(await globalPathOf(bundle), call) : call;

  const address = bundle.hasAssetFiles
    ? 'var __calmjs_address = typeof document === "object" && (document.currentScript || {}).src; '
    : '';
  // The promise gets the exports too, so that `Acme.add` works once `await Acme` has.
  const settling =
    isAsync && hasExports
      ? `${EXPORTS_VARIABLE}.then(function (all) { Object.assign(${EXPORTS_VARIABLE}, all); }); `
      : '';
  const start = isUmd ? umdStart(requests, inBrowser) : `${inBrowser};`;
  return {
    head: `(function () { ${address}function __calmjs_run(${parameters}) {\n`,
    tail: `\n${settling}return ${EXPORTS_VARIABLE}; }\n${start} })();`,
  };
}
