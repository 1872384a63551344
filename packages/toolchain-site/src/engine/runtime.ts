import type { Rspack } from '@rsbuild/core';

/**
 * Each entry has a runtime of its own, since a common one would list every page's lazy chunks and
 * so change with each of them. The entries share modules all the same: a shared chunk is loaded
 * once, so its functions identify its modules.
 */
const SHARE_MODULES = `var modules = globalThis[Symbol.for('calmjs.modules')] ??= new WeakMap();
__webpack_module_cache__ = new Proxy({}, {
  get: (_, id) => modules.get(__webpack_modules__[id]),
  set: (_, id, module) => modules.set(__webpack_modules__[id], module),
});`;

/** A browser starts no worker from another origin, such as a CDN or `calmjs dev`, but a blob may import one. */
const FOREIGN_WORKERS = `var home = new URL(import.meta.url).origin;
if (home != location.origin) for (let name of ['Worker', 'SharedWorker']) if (globalThis[name]) {
  globalThis[name] = new Proxy(globalThis[name], {
    construct: (type, [url, options], subtype) => Reflect.construct(type, [url.origin == home
      ? URL.createObjectURL(new Blob(['import' + JSON.stringify(url)], { type: 'text/javascript' }))
      : url, options], subtype),
  });
}`;

/** A hot update finds a stylesheet's tag by its address, which has no `..` in it. */
const PLAIN_PREFIX = `__webpack_require__.p &&= new URL(__webpack_require__.p).href;`;

const PAGE_NONCE = `__webpack_require__.nc = globalThis.document?.querySelector('script[nonce]')?.nonce;`;

/** Adds code to each runtime for which `codeFor` gives some. */
export function runtimePlugin(
  name: string,
  codeFor: (
    needs: (requirement: keyof Rspack.Compiler['rspack']['RuntimeGlobals']) => boolean,
    chunk: Rspack.Chunk,
  ) => string,
): Rspack.RspackPluginFunction {
  return (compiler) => {
    const { RuntimeModule, RuntimeGlobals } = compiler.rspack;
    class Addition extends RuntimeModule {
      constructor(private readonly code: () => string) {
        // After the engine's own parts, which these amend.
        super(`calmjs/${name}`, RuntimeModule.STAGE_TRIGGER);
      }
      override generate = (): string => this.code();
    }
    compiler.hooks.thisCompilation.tap('calmjs', (compilation) => {
      compilation.hooks.additionalTreeRuntimeRequirements.tap(
        { name: 'calmjs', stage: 100 },
        (chunk, requirements) => {
          const code = codeFor(
            (requirement) => requirements.has(RuntimeGlobals[requirement]),
            chunk,
          );
          if (code) compilation.addRuntimeModule(chunk, new Addition(() => code));
        },
      );
    });
  };
}

export const siteRuntime = (sharesRuntime: boolean): Rspack.RspackPluginFunction =>
  runtimePlugin('site', (needs, chunk) => {
    const usesRequire = needs('require') || chunk.getAllInitialChunks().length > 1;
    return [
      !sharesRuntime && usesRequire && SHARE_MODULES,
      sharesRuntime && PLAIN_PREFIX,
      (sharesRuntime || needs('getChunkScriptFilename')) && FOREIGN_WORKERS,
      (sharesRuntime || needs('ensureChunk')) && PAGE_NONCE,
    ]
      .filter(Boolean)
      .join('\n');
  });

const FAILING_IMPORT = 'function __rspack_empty_async_context(req) {';

/**
 * The engine turns an npm package's `import(url)` into a function that always fails. Reading every
 * npm file to find those first would cost more than mending the function.
 */
export const nativeImports: Rspack.RspackPluginFunction = (compiler) => {
  const { Compilation, sources } = compiler.rspack;
  compiler.hooks.thisCompilation.tap('calmjs', (compilation) => {
    compilation.hooks.processAssets.tap(
      { name: 'calmjs', stage: Compilation.PROCESS_ASSETS_STAGE_ADDITIONS },
      () => {
        if (
          ![...compilation.warnings].some(({ message }) => message.includes('Dynamic module path'))
        )
          return;
        for (const { name, source } of compilation.getAssets()) {
          const parts = /\.m?js$/.test(name)
            ? source.source().toString().split(FAILING_IMPORT)
            : [];
          if (parts.length < 2) continue;
          const mended = new sources.ReplaceSource(source);
          let offset = 0;
          for (const part of parts.slice(0, -1)) {
            offset += part.length + FAILING_IMPORT.length;
            mended.insert(offset, 'return import(req);');
          }
          compilation.updateAsset(name, mended);
        }
      },
    );
  });
};
