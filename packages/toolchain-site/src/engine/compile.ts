import { promisify } from 'node:util';
import { CalmjsError, type Output } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { isInside } from '@calmjs/core/internal/files';
import { readInput } from '@calmjs/core/internal/resolve';
import type { RsbuildConfig, Rspack } from '@rsbuild/core';
import { listTemplates } from '../plan/templates.js';
import { CONFIG_FILE, stateFolder } from '../state.js';
import { configure } from './config.js';
import type { Job } from './job.js';
import { errorFor, problemsOf } from './problems.js';
import { writtenIn } from './vue.js';

export type Inputs = Required<Pick<Output, 'bundled' | 'consulted' | 'listed' | 'probed'>>;

/** What the engine throws before it compiles comes from the project's configuration. */
export function setUpFailure({ plan }: Job, cause: unknown): unknown {
  if (isUserError(cause) || (cause instanceof Error && 'syscall' in cause)) return cause;
  const reason = errorMessage((cause instanceof Error && cause.cause) || cause);
  return new CalmjsError(`the build engine failed: ${reason.split('\nRequire stack')[0]}`, {
    hint: `Check ${CONFIG_FILE}, the PostCSS configuration and the browserslist of ${plan.root}; -d shows where it failed.`,
    cause,
  });
}

/** The files that have a part in the output. Others were read, and shaken out. */
function bundledFiles(job: Job, compilation: Rspack.Compilation): string[] {
  const files = new Set<string>();
  function add(module: Rspack.Module): void {
    const name = module.nameForCondition();
    const file = name && module.identifier().includes('?vue&') ? writtenIn(name) : name;
    if (file) files.add(job.layout.real(file));
    // What Sass and Tailwind took in, and the files that the rules refer to.
    if (module.type.startsWith('css'))
      for (const read of module.buildInfo.fileDependencies ?? []) files.add(job.layout.real(read));
    for (const inner of (module as Rspack.ConcatenatedModule).modules ?? []) add(inner);
  }
  for (const chunk of compilation.chunks)
    compilation.chunkGraph.getChunkModules(chunk).forEach(add);
  return [...files];
}

function inputsOf(job: Job, compilation: Rspack.Compilation, manifests: Iterable<string>): Inputs {
  const { layout, plan, names } = job;
  const state = stateFolder(plan.root);
  const real = (files: Iterable<string>): string[] =>
    [...files]
      .map((file) => layout.real(file))
      .filter((file) => !isInside(state, file) || file.includes('node_modules'));
  const listed = real(compilation.contextDependencies);
  // A plugin that names a folder, as Tailwind 3 does, has read what is in it.
  for (const folder of listed) job.scanned.roots.add(folder);
  for (const file of listTemplates(listed, job.outDir)) job.scanned.files.add(file);
  return {
    bundled: bundledFiles(job, compilation),
    consulted: [...real(compilation.fileDependencies), ...manifests],
    listed,
    probed: [...real(compilation.missingDependencies), ...names.allProbed()],
  };
}

/** Compiles once, in memory, and gives what `take` makes of the result. */
export async function compile<T>(
  job: Job,
  own: readonly RsbuildConfig[],
  take: (compilation: Rspack.Compilation) => T,
): Promise<{ taken: T; inputs: Inputs }> {
  const { rsbuild, router, close } = await configure(job, own);
  let compiler: Rspack.Compiler | undefined;
  try {
    compiler = (await rsbuild.createCompiler()) as Rspack.Compiler;
    // The process ends soon, and freeing the engine's memory piece by piece takes long.
    compiler.unsafeFastDrop = job.outDir !== undefined;
    compiler.hooks.shouldEmit.tap('calmjs', () => false);
    const { compilation } = (await promisify(compiler.run).call(compiler)) as Rspack.Stats;
    const { errors, warnings } = problemsOf(job, router, compilation);
    for (const warning of warnings) job.build.log.warn(warning);
    if (errors.length > 0) throw errorFor(errors);
    const inputs = inputsOf(job, compilation, router.loaderManifests);
    // A script from outside the front-end folders was not looked at beforehand.
    const known = new Set(job.files);
    for (const file of inputs.bundled ?? []) {
      if (
        !known.has(file) &&
        /\.([cm]?[jt]sx?|json)$/.test(file) &&
        !job.build.paths.isInstalled(file)
      )
        readInput(job.build, file);
    }
    return { taken: take(compilation), inputs };
  } catch (error) {
    throw setUpFailure(job, error);
  } finally {
    await Promise.all([compiler && promisify(compiler.close).call(compiler), close()]);
  }
}
