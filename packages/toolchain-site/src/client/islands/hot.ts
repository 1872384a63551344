// Islands under `dev`. The entries then have one runtime, and Rspack drops their exports. So each
// island's entry offers its module here, and the element takes it from here.
import type { IslandModule } from './mounting.js';

/** What this file uses of the island element. */
interface Island extends HTMLElement {
  connectedCallback(): void;
  restart(): void;
}

type GetModule = () => IslandModule | Promise<IslandModule>;

/** The loader has its own copy of this file, so the table is kept in a global. */
function offeredModules(): Map<string | null, GetModule> {
  const globals = globalThis as { [key: symbol]: Map<string | null, GetModule> };
  const key = Symbol.for('calmjs.islands');
  globals[key] ??= new Map();
  return globals[key];
}

const islandsOfPage = (): Island[] => [...document.querySelectorAll<Island>('calmjs-island')];

/** Gives a function that restarts these islands, for an edit that their framework does not take. */
export function offerIsland(names: (string | null)[], getModule: GetModule): () => void {
  for (const name of names) offeredModules().set(name, getModule);
  return () => {
    for (const island of islandsOfPage())
      if (names.includes(island.getAttribute('name'))) island.restart();
  };
}

export const offeredModule = (name: string | null) => offeredModules().get(name)?.();

/** A framework takes an edit by itself, a moment later, but knows nothing of an island that has failed. */
export function retryAfterEdits(): void {
  function retry(): void {
    for (const island of islandsOfPage()) island.connectedCallback();
  }
  import.meta.webpackHot?.addStatusHandler((status) => {
    if (status === 'idle') setTimeout(retry, 100);
  });
}
