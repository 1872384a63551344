import { createRequire } from 'node:module';
import { ownDependencyVersion } from '@calmjs/core/internal/resolve';
import type * as Sass from 'sass';

const resolver = createRequire(import.meta.url);

/** Both packages are pinned to one version, and give the same CSS. */
export const sassVersion = (): string => ownDependencyVersion('sass');

export type CompileOptions = Sass.StringOptions<'sync'> & Sass.StringOptions<'async'>;

export interface Engine {
  compile(source: string, options: CompileOptions): Promise<Sass.CompileResult>;
  close(): Promise<void>;
}

async function startNative(): Promise<Engine | undefined> {
  if (!ownDependencyVersion('sass-embedded')) return undefined;
  // A static name, so that the command line's bundle holds its hundreds of small files as one.
  const { initAsyncCompiler } = (await import('sass-embedded')) as unknown as typeof Sass;
  const compiler = await initAsyncCompiler();
  return {
    compile: (source, options) => compiler.compileStringAsync(source, options),
    close: () => compiler.dispose(),
  };
}

function startJavaScript(): Engine {
  const sass: typeof Sass = resolver('sass');
  // Here the synchronous call is twice as fast.
  return {
    compile: async (source, options) => sass.compileString(source, options),
    async close() {},
  };
}

/** The native compiler where this platform has one, else the same compiler as JavaScript. */
export async function startEngine(): Promise<Engine> {
  return (await startNative().catch(() => undefined)) ?? startJavaScript();
}
