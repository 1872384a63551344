import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { rspackPlugin } from '../plugin.js';

type Requirement = keyof Rspack.Compiler['rspack']['RuntimeGlobals'];

/** The runtime of an entry or a worker, and the parts of Rspack's own that it has. */
export interface Runtime {
  readonly compilation: Rspack.Compilation;
  readonly chunk: Rspack.Chunk;
  /** Whether a module asks for this part. What only other parts ask for is not known yet. */
  needs(requirement: Requirement): boolean;
  /** Has Rspack add this part. */
  require(requirement: Requirement): void;
}

/** Adds a runtime module to each runtime for which `codeFor` gives some code. */
export const runtimeModulePlugin = (
  name: string,
  codeFor: (runtime: Runtime) => string,
): RsbuildPlugin =>
  rspackPlugin(name, (compiler) => {
    const { RuntimeModule, RuntimeGlobals } = compiler.rspack;
    class Addition extends RuntimeModule {
      constructor(private readonly code: string) {
        // It runs after Rspack's own parts, which it amends.
        super(`calmjs/${name}`, RuntimeModule.STAGE_TRIGGER);
      }
      override generate = (): string => this.code;
    }
    compiler.hooks.thisCompilation.tap('calmjs', (compilation) => {
      compilation.hooks.additionalTreeRuntimeRequirements.tap(
        { name: 'calmjs', stage: 100 },
        (chunk, requirements) => {
          const code = codeFor({
            compilation,
            chunk,
            needs: (requirement) => requirements.has(RuntimeGlobals[requirement]),
            require(requirement) {
              requirements.add(RuntimeGlobals[requirement]);
            },
          });
          if (code) compilation.addRuntimeModule(chunk, new Addition(code));
        },
      );
    });
  });
