import { cycleGroups, postOrder } from '@calmjs/core/internal/graph';
import { literalText } from '@calmjs/parse/internal';
import { type AmdModule, eagerIds, isScriptModule } from './module.js';
import type { Trace } from './trace.js';
import { bodyId, cycleId } from './wrap.js';

export interface Plan {
  /** The ids in the artifact, dependencies first. */
  readonly order: readonly string[];
  /** The wrapped modules that each one shares an import cycle with. */
  readonly cycles: ReadonlyMap<string, readonly string[]>;
  /** The ids that r.js has to run: loader plugins and what they import. */
  readonly runInBuild: ReadonlySet<string>;
  /** Names that are defined inside another module's file, and that file's id. */
  readonly hosts: ReadonlyMap<string, string>;
}

function namesInside(module: AmdModule): string[] {
  const isAmd = isScriptModule(module) && module.format === 'amd';
  const defined = isAmd
    ? module.script.analysis.defines.flatMap(({ id }) => literalText(id) ?? [])
    : [];
  return [...module.aliases, ...defined];
}

export function planArtifact({
  table: { modules, included },
  resources: { plugins },
}: Trace): Plan {
  const imported = (id: string): string[] => {
    const module = modules.get(id);
    return isScriptModule(module)
      ? module.links.map((link) => link.id).filter((to) => modules.has(to))
      : [];
  };
  const isWrapped = (id: string): boolean => {
    const module = modules.get(id);
    return isScriptModule(module) && module.format === 'wrapped';
  };
  const cycles = cycleGroups([...modules.keys()].filter(isWrapped), (id) =>
    eagerIds(modules.get(id)).filter(isWrapped),
  );
  const hosts = new Map<string, string>();
  for (const module of modules.values()) {
    const cycle = cycles.get(module.id) ?? [];
    const plumbing =
      cycle.length > 1
        ? [bodyId(module.id), ...(cycle[0] === module.id ? [cycleId(cycle)] : [])]
        : [];
    for (const name of [...namesInside(module), ...plumbing]) {
      if (!modules.has(name)) hosts.set(name, module.id);
    }
  }
  return {
    order: postOrder(included, imported),
    cycles,
    hosts,
    runInBuild: new Set(postOrder(plugins, imported)),
  };
}
