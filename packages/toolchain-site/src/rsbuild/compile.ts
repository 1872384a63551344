import { promisify } from 'node:util';
import { CalmjsError } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { isInside } from '@calmjs/core/internal/files';
import type { RsbuildPlugins, Rspack } from '@rsbuild/core';
import { writtenIn } from '../plugins/loader.js';
import { stateOf } from '../site/compilation-state.js';
import type { Search, Site } from '../site/site.js';
import { listTemplates } from '../site/templates.js';
import { CONFIG_FILE, stateFolder } from '../state.js';
import { createRsbuild } from './config.js';
import { errorFor, problemsOf } from './problems.js';

/** All that a compilation read or looked for. */
export interface Inputs {
  /** The files that have a part in the output. */
  readonly bundled: readonly string[];
  /** The files that were read. */
  readonly consulted: readonly string[];
  /** The folders whose content counts. */
  readonly listed: readonly string[];
  /** The paths at which a file was looked for in vain. */
  readonly probed: readonly string[];
  readonly searches: readonly Search[];
}

/** What Rsbuild throws before it compiles comes from the project's configuration. */
export function setUpFailure({ root }: Site, cause: unknown): unknown {
  const isSystemError = cause instanceof Error && 'syscall' in cause;
  if (isUserError(cause) || isSystemError) return cause;
  const inner = cause instanceof Error ? cause.cause : undefined;
  const [reason] = errorMessage(inner ?? cause).split('\nRequire stack');
  return new CalmjsError(`Rsbuild failed: ${reason}`, {
    hint: `Check ${CONFIG_FILE}, the PostCSS configuration and the browserslist of ${root}; -d shows where it failed.`,
    cause,
  });
}

export async function createCompiler(
  site: Site,
  plugins: RsbuildPlugins,
): Promise<Rspack.Compiler> {
  try {
    const rsbuild = await createRsbuild(site, plugins);
    return (await rsbuild.createCompiler()) as Rspack.Compiler;
  } catch (error) {
    throw setUpFailure(site, error);
  }
}

/** Turns Rspack's paths into real ones, and leaves out the files that calmjs generated. */
export function realFiles({ root, links }: Site, files: Iterable<string>): string[] {
  const state = stateFolder(root);
  return [...files]
    .map((file) => links.real(file))
    .filter((file) => !isInside(state, file) || file.includes('node_modules'));
}

/** The files that have a part in the output. Others were read, and shaken out. */
function bundledFiles(compilation: Rspack.Compilation): Set<string> {
  const files = new Set<string>();
  function add(module: Rspack.Module): void {
    const name = module.nameForCondition();
    // A component's block has a second extension, as in App.vue.ts.
    if (name) files.add(/\.\w+\.\w+$/.test(name) ? writtenIn(name) : name);
    // A stylesheet also holds what Sass and Tailwind took in, and refers to images and fonts.
    if (module.type.startsWith('css'))
      for (const read of module.buildInfo.fileDependencies ?? []) files.add(read);
    for (const inner of (module as Rspack.ConcatenatedModule).modules ?? []) add(inner);
  }
  for (const chunk of compilation.chunks)
    compilation.chunkGraph.getChunkModules(chunk).forEach(add);
  return files;
}

function inputsOf(site: Site, compilation: Rspack.Compilation): Inputs {
  const { resolver, consulted, searches } = stateOf(site, compilation.compiler);
  const listed = realFiles(site, compilation.contextDependencies);
  return {
    bundled: realFiles(site, bundledFiles(compilation)),
    consulted: [...realFiles(site, compilation.fileDependencies), ...consulted],
    listed,
    probed: [...realFiles(site, compilation.missingDependencies), ...resolver.probed],
    // A plugin that names a folder, as Tailwind 3 does, has read what is in it.
    searches: [...searches, { query: listed, files: listTemplates(listed, site.outDir) }],
  };
}

/** Compiles once, in memory, and gives what `take` makes of the result. */
export async function compile<T extends object>(
  site: Site,
  plugins: RsbuildPlugins,
  take: (compilation: Rspack.Compilation) => T | Promise<T>,
): Promise<T & Inputs> {
  const compiler = await createCompiler(site, plugins);
  try {
    // The process ends soon, and freeing Rspack's memory piece by piece takes long.
    compiler.unsafeFastDrop = site.outDir !== undefined && !site.isWatched;
    compiler.hooks.shouldEmit.tap('calmjs', () => false);
    const { compilation } = (await promisify(compiler.run).call(compiler)) as Rspack.Stats;
    const { errors, warnings } = problemsOf(site, compilation);
    for (const warning of warnings) site.log.warn(warning);
    if (errors.length > 0) throw errorFor(errors);
    return { ...(await take(compilation)), ...inputsOf(site, compilation) };
  } catch (error) {
    throw setUpFailure(site, error);
  } finally {
    await promisify(compiler.close).call(compiler);
  }
}
