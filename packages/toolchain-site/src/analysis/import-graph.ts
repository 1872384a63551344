import { isFile } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { fileBehind } from '../plugins/files/source-paths.js';
import type { Site } from '../site/site.js';

/** Maps each file to the files that it imports, and each of those to whether the import is lazy. */
export type ImportGraph = ReadonlyMap<string, ReadonlyMap<string, boolean>>;

/** One file in a chain of imports. */
export interface Step {
  readonly file: string;
  /** The file before it loads it on demand: by `import()`, or as a worker. */
  readonly isLazy: boolean;
}

const ON_DEMAND = /^(import\(\)|new Worker)|\|lazy/;

/** Reads the imports as they are written. It has to run before Rspack optimises them. */
export function readImports(site: Site, compilation: Rspack.Compilation): ImportGraph {
  const graph = new Map<string, Map<string, boolean>>();
  const fileOf = (module: Rspack.Module) => fileBehind(site, module.nameForCondition());

  /** With `?worker`, a module that has the worker's own file name stands between it and its importer. */
  const isWorkerWrapper = (module: Rspack.Module): boolean =>
    module.blocks.some(({ dependencies }) =>
      dependencies.some((dependency) => {
        const started = compilation.moduleGraph.getModule(dependency);
        return !!started && started !== module && fileOf(started) === fileOf(module);
      }),
    );

  function importsOf(module: Rspack.Module): Step[] {
    return compilation.moduleGraph
      .getOutgoingConnections(module)
      .flatMap(({ module: target, dependency }) => {
        if (!target) return [];
        const isLazy = ON_DEMAND.test(dependency.type);
        const file = fileOf(target);
        if (file) return { file, isLazy: isLazy || isWorkerWrapper(target) };
        // A glob is a module with no file, which stands between the importer and what it finds.
        const found = fileOf(module) ? importsOf(target) : [];
        return found.map((step) => ({ ...step, isLazy: target.blocks.length > 0 }));
      });
  }

  for (const module of compilation.modules) {
    const from = fileOf(module);
    if (!from) continue;
    const edges = graph.get(from) ?? new Map<string, boolean>();
    graph.set(from, edges);
    // Sass follows its own imports, so Rspack knows those files only as dependencies.
    const read = module.type.startsWith('css') ? (module.buildInfo.fileDependencies ?? []) : [];
    const partials = [...read]
      .map((name) => ({ file: site.links.real(name), isLazy: false }))
      .filter(({ file }) => /\.(css|s[ac]ss|less)$/.test(file) && isFile(file));
    for (const { file, isLazy } of [...importsOf(module), ...partials])
      if (file !== from) edges.set(file, isLazy && (edges.get(file) ?? true));
  }
  return graph;
}

/**
 * A chain to each file that `start` leads to, with the nearest files first. It avoids lazy imports
 * where it can, and then the files of which nothing is left in the output.
 */
export function chainsFrom(
  graph: ImportGraph,
  start: string,
  isKept: (file: string) => boolean,
): Map<string, readonly Step[]> {
  const chains = new Map<string, readonly Step[]>();
  // The chains that wait to be followed, by the kind of their last step.
  const direct: Step[][] = [[{ file: start, isLazy: false }]];
  const shakenOut: Step[][] = [];
  const lazy: Step[][] = [];
  const nextChain = () => direct.shift() ?? shakenOut.shift() ?? lazy.shift();
  for (let chain = nextChain(); chain; chain = nextChain()) {
    const from = chain.at(-1)?.file ?? '';
    if (chains.has(from)) continue;
    chains.set(from, chain);
    for (const [file, isLazy] of graph.get(from) ?? []) {
      const eager = isKept(file) ? direct : shakenOut;
      const queue = isLazy ? lazy : eager;
      if (!chains.has(file)) queue.push([...chain, { file, isLazy }]);
    }
  }
  return chains;
}
