import { createRequire } from 'node:module';
import { dependencyVersion } from '@calmjs/core/internal';
import type * as Sass from 'sass';

const load = (name: string): typeof Sass => createRequire(import.meta.url)(name);

/** Both packages are pinned to one version, and give the same CSS. */
export const sassVersion = (): string =>
  dependencyVersion(createRequire(import.meta.url), 'sass') ?? '';

type CompileOptions = Sass.StringOptions<'sync'> & Sass.StringOptions<'async'>;

export interface Engine {
  compile(source: string, options: CompileOptions): Promise<Sass.CompileResult>;
  close(): Promise<void>;
}

/** The native compiler where this platform has one, else the same compiler as JavaScript. */
export async function startEngine(): Promise<Engine> {
  try {
    const compiler = await load('sass-embedded').initAsyncCompiler();
    return {
      compile: (source, options) => compiler.compileStringAsync(source, options),
      close: () => compiler.dispose(),
    };
  } catch {
    const sass = load('sass');
    // In JavaScript the synchronous call is twice as fast.
    return {
      compile: async (source, options) => sass.compileString(source, options),
      async close() {},
    };
  }
}
