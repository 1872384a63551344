import path from 'node:path';
import type { Build } from '@calmjs/core';
import { stageFile } from '@calmjs/core/internal/build';
import { isFile, isInside } from '@calmjs/core/internal/files';
import {
  type Compiler,
  type CompilerSettings,
  createCompiler,
  type Route,
  type WebpackResult,
} from './compiler.js';
import { findEngine } from './engine.js';
import { Journal } from './journal.js';
import type { WebpackOptions } from './options.js';
import { Router } from './router.js';
import type { StandIns } from './stand-ins.js';

export interface Compilation extends WebpackResult {
  /** Has seen every request, whether or not the engine made it again. */
  readonly router: Router;
  /** What loaders and webpack's context modules read without the router. */
  readonly unrouted: readonly string[];
}

interface Kept {
  readonly key: string;
  readonly compiler: Compiler;
  readonly journal: Journal;
  entryCode?: string;
}

const ENTRY = path.join('__calmjs__', 'entry.js');

function routeOf(router: Router): Route {
  return (...question) => router.route(...question);
}

function withUnrouted(compiled: WebpackResult, router: Router): Compilation {
  const unrouted = [...compiled.stats.compilation.fileDependencies].filter(
    (file) => !router.bundled.has(file) && path.basename(file) !== 'package.json' && isFile(file),
  );
  return { ...compiled, router, unrouted };
}

/** Keeps a compiler from one build of a `--watch` to the next. */
export class Session {
  #kept: Kept | undefined;
  /** Rspack can be told what changed only while the router sees all that it reads. */
  #routerSeesAll = true;

  constructor(
    private readonly standIns: StandIns,
    private readonly watching: boolean,
  ) {}

  #reuse({ engine, optimizeMinimize }: WebpackOptions): CompilerSettings['reuse'] {
    if (!this.watching) return 'never';
    if (engine === 'webpack') return 'cached';
    // Tree shaking depends on package.json files, whose edits the router does not see.
    return this.#routerSeesAll && !optimizeMinimize ? 'told' : 'never';
  }

  async #open(build: Build<WebpackOptions>, settings: CompilerSettings): Promise<Kept> {
    const key = JSON.stringify(settings);
    if (this.#kept?.key !== key || settings.reuse === 'never') await this.close();
    const { load } = findEngine(build.options.engine, build.workingDir);
    const { graph } = build.pythonFiles;
    this.#kept ??= {
      key,
      compiler: createCompiler(load(), settings, graph),
      journal: new Journal(),
    };
    return this.#kept;
  }

  async compile(build: Build<WebpackOptions>): Promise<Compilation> {
    const { buildDir, workingDir, sourceMap, options, sources } = build;
    const router = new Router(build, this.standIns);
    const entry = path.join(buildDir, ENTRY);
    const reuse = this.#reuse(options);
    const resources = sources.filter(({ kind }) => kind === 'resource');
    const kept = await this.#open(build, {
      ...{ entry, buildDir, workingDir, sourceMap, reuse },
      library: router.entry.library,
      format: options.format,
      treeShake: options.optimizeMinimize,
      alias: Object.fromEntries(resources.map(({ name, file }) => [`${name}$`, file])),
    });
    const isNewEntry = kept.entryCode !== router.entry.code;
    if (isNewEntry) stageFile(buildDir, ENTRY, router.entry.code);
    kept.entryCode = router.entry.code;
    const { compiler, journal } = kept;
    const route = routeOf(router);
    if (reuse !== 'told') return withUnrouted(await compiler.compile(route), router);

    const modified = new Set([...journal.redirected(route), ...this.standIns.takeEdited()]);
    if (isNewEntry) modified.add(entry);
    const askedTheSame = journal.forget(modified);
    const compiled = await compiler.compile(journal.recording(route), modified);
    // What went wrong in a modified file has been noted twice.
    const isClean = router.failures.length + router.missing.length === 0;
    // Otherwise the first router has also answered imports that an edit has since removed.
    const witness = isClean && askedTheSame() ? router : new Router(build, this.standIns);
    const isReplayed = witness === router || journal.replay(entry, routeOf(witness));
    const compilation = withUnrouted(compiled, witness);
    this.#routerSeesAll =
      isReplayed &&
      witness.loaded.size === 0 &&
      [...compiled.stats.compilation.contextDependencies].length === 0 &&
      compilation.unrouted.every((file) => isInside(path.dirname(entry), file));
    return this.#routerSeesAll ? compilation : this.compile(build);
  }

  async close(): Promise<void> {
    await this.#kept?.compiler.close();
    this.#kept = undefined;
  }
}
