import { cycleGroups, postOrder } from '@calmjs/core/internal/graph';
import { type AmdModule, isScriptModule, isWrapped, neededIds } from './module.js';

/**
 * Picks the modules that must not run when the loader gets to them, but when a `require` does:
 * those in a cycle, those required after their importer has begun, and all that they import. Each
 * is mapped to the records that share a cycle with it. `pinned` have to stay plain AMD.
 */
export function chooseRecords(
  modules: ReadonlyMap<string, AmdModule>,
  pinned: ReadonlySet<string>,
): Map<string, readonly string[]> {
  const linksOf = (id: string) => {
    const module = modules.get(id);
    return isScriptModule(module) ? module.links : [];
  };
  const wrapped = (id: string): boolean => isWrapped(modules.get(id));
  const reached = (id: string): string[] =>
    linksOf(id)
      .filter(({ timing, id: to }) => (timing === 'perhaps' ? wrapped(to) : timing !== 'callback'))
      .map((link) => link.id);

  const wrappedIds = [...modules.keys()].filter(wrapped);
  const needed = (id: string): string[] => neededIds(modules.get(id)).filter(wrapped);
  const ownCycles = cycleGroups(wrappedIds, needed);
  const isInCycle = (id: string): boolean =>
    (ownCycles.get(id)?.length ?? 0) > 1 || needed(id).includes(id);

  // In a cycle with AMD, the loader's own rule has to hold: it hands out the unfinished exports.
  const isPlain = (id: string): boolean => !wrapped(id) || pinned.has(id);
  const groups = new Set(cycleGroups(wrappedIds, reached).values());
  const plain = new Set([...groups].filter((group) => group.some(isPlain)).flat());
  const mayWait = (id: string): boolean => wrapped(id) && (!plain.has(id) || isInCycle(id));

  const late = wrappedIds
    .filter((id) => !pinned.has(id) || isInCycle(id))
    .flatMap(linksOf)
    .filter(({ timing }) => timing === 'later' || timing === 'perhaps')
    .map(({ id }) => id);
  const edges = (id: string): string[] => reached(id).filter(mayWait);
  const starts = [...wrappedIds.filter(isInCycle), ...late.filter(mayWait)];
  return cycleGroups(postOrder(starts, edges), edges);
}
