import path from 'node:path';
import type { Build, Linker, Output } from '@calmjs/core';
import { isFile, refuseCharacters, stageCopies, stageFile } from '@calmjs/core/internal';
import { type Compiler, type CompilerSettings, createCompiler } from './compiler.js';
import { findEngine } from './engine.js';
import { finishBundle } from './finish.js';
import type { WebpackOptions } from './options.js';
import { checkEncodings, reportProblems } from './problems.js';
import { Router } from './router.js';
import { AWKWARD, StandIns } from './stand-ins.js';

export function createLinker(watching: boolean): Linker<WebpackOptions> {
  const standIns = new StandIns();
  let current: { key: string; compiler: Compiler } | undefined;

  async function close(): Promise<void> {
    await current?.compiler.close();
    current = undefined;
  }

  async function compilerFor(build: Build<WebpackOptions>, settings: CompilerSettings) {
    const key = JSON.stringify(settings);
    // Rspack starts afresh in less time than webpack takes to check its cache.
    if (current?.key !== key || !settings.cache) await close();
    const engine = findEngine(build.options.engine, build.workingDir);
    current ??= { key, compiler: createCompiler(engine.load(), settings) };
    return current.compiler;
  }

  async function link(build: Build<WebpackOptions>): Promise<Output> {
    const { buildDir, workingDir, sourceMap, options, sources } = build;
    refuseCharacters(buildDir, AWKWARD, 'webpack');
    const router = new Router(build, standIns);
    const { entry } = router;
    const resources = sources.filter(({ kind }) => kind === 'resource');
    const compiler = await compilerFor(build, {
      entry: stageFile(buildDir, '__calmjs__/entry.js', entry.code),
      ...{ buildDir, workingDir, sourceMap },
      library: entry.library,
      treeShake: options.optimizeMinimize,
      cache: watching && options.engine === 'webpack',
      alias: Object.fromEntries(resources.map(({ name, file }) => [`${name}$`, file])),
    });
    const { stats, assets } = await compiler.compile((...request) => router.route(...request));
    reportProblems({ build, router, standIns, stats });

    // Loaders and webpack's context modules read files that the router never sees.
    const unrouted = [...stats.compilation.fileDependencies].filter(
      (file) => !router.bundled.has(file) && path.basename(file) !== 'package.json' && isFile(file),
    );
    checkEncodings([...router.loaded, ...unrouted]);
    return {
      ...finishBundle(build, assets, { standIns, usesLoaders: router.loaded.size > 0 }),
      bundled: [...router.bundled, ...unrouted],
      consulted: [...router.consulted],
    };
  }

  return {
    // webpack reads the sources where they are; the copies are for the user to look at.
    stage: (build) => (build.keepsBuildDir ? stageCopies(build) : undefined),
    link,
    close,
  };
}
