import type { EsModule } from './es-module.js';

/** The modules of a build, each known by a key. */
export interface EsGraph {
  /** Undefined for CommonJS, AMD and whatever else shows its names only at run time. */
  describe(key: string): EsModule | undefined;
  follow(key: string, specifier: string): string | undefined;
}

export interface StarExports {
  /** The names that `export *` adds, each with the specifier of the star that is nearest to it. */
  readonly names: ReadonlyMap<string, string>;
  /** Those that two stars give different meanings, and that are therefore not exported. */
  readonly ambiguous: ReadonlySet<string>;
  /** Whether a star leads to a module that cannot be described, which may add more. */
  readonly isOpen: boolean;
}

interface Reached {
  readonly module: EsModule | undefined;
  readonly key: string;
  readonly via: string;
}

interface Meaning {
  readonly binding: string;
  readonly via: string;
  readonly depth: number;
}

/** ECMAScript's GetExportedNames and ResolveExport, for each module of a graph. */
export function createStarResolver(graph: EsGraph): (key: string) => StarExports {
  /** Breadth first along the stars, but not beyond a module that exports `name` itself. */
  function reach(start: string, name?: string): Reached[] {
    const reached: Reached[] = [{ module: graph.describe(start), key: start, via: '' }];
    const seen = new Set<string | undefined>([start]);
    for (const from of reached) {
      if (name !== undefined && from.module?.exported.has(name)) continue;
      for (const { specifier } of from.module?.stars ?? []) {
        const key = graph.follow(from.key, specifier);
        if (seen.has(key)) continue;
        seen.add(key);
        const module = key === undefined ? undefined : graph.describe(key);
        reached.push({ module, key: key ?? '', via: from.via || specifier });
      }
    }
    return reached;
  }

  const providers = (key: string, name: string): Reached[] =>
    reach(key, name).filter(({ module }) => module?.exported.has(name));

  /** The variables that a module's export stands for. More than one make it ambiguous. */
  function bindings(key: string, name: string, asked = new Set<string>()): string[] {
    const question = `${key}\0${name}`;
    if (asked.has(question)) return [];
    asked.add(question);
    if (!graph.describe(key)) return [question];
    return providers(key, name).flatMap(({ key: at, module }) => {
      const entry = module?.exported.get(name) ?? '';
      if (typeof entry === 'string') return [`${at}\0${entry}`];
      const from = graph.follow(at, entry.specifier) ?? entry.specifier;
      return entry.name === null ? [from] : bindings(from, entry.name, asked);
    });
  }

  function onlyBinding(key: string, name: string): string | undefined {
    const [only, other] = new Set(bindings(key, name));
    return other === undefined ? only : undefined;
  }

  /** In V8's namespaces, a star whose own module leaves the name out adds nothing to a conflict. */
  function despiteConflict(
    key: string,
    name: string,
    above: readonly string[],
  ): Meaning | undefined {
    const meanings = (graph.describe(key)?.stars ?? []).flatMap(({ specifier: via }) => {
      const to = graph.follow(key, via);
      if (to === undefined || [...above, key].includes(to) || providers(to, name).length === 0)
        return [];
      const binding = onlyBinding(to, name);
      const inner = binding ? { binding, depth: 0 } : despiteConflict(to, name, [...above, key]);
      return inner ? [{ binding: inner.binding, depth: inner.depth + 1, via }] : [];
    });
    const [nearest] = meanings.sort((a, b) => a.depth - b.depth);
    return meanings.every(({ binding }) => binding === nearest?.binding) ? nearest : undefined;
  }

  function resolve(key: string): StarExports {
    const [own, ...others] = reach(key);
    const names = new Map<string, string>();
    const repeated = new Set<string>();
    for (const { module, via } of others) {
      for (const name of module?.exported.keys() ?? []) {
        if (name === 'default' || own?.module?.exported.has(name)) continue;
        if (names.has(name)) repeated.add(name);
        else names.set(name, via);
      }
    }
    const ambiguous = new Set<string>();
    for (const name of [...repeated].filter((item) => !onlyBinding(key, item))) {
      const via = despiteConflict(key, name, [])?.via;
      if (via !== undefined) names.set(name, via);
      else if (names.delete(name)) ambiguous.add(name);
    }
    return { names, ambiguous, isOpen: others.some(({ module }) => !module) };
  }

  const known = new Map<string, StarExports>();
  return (key) => {
    const found = known.get(key) ?? resolve(key);
    known.set(key, found);
    return found;
  };
}
