import type { Rspack } from '@rsbuild/core';
import { SiteResolver } from './resolver.js';
import type { CompilationState, Site } from './site.js';

const states = new WeakMap<Rspack.Compiler, CompilationState>();

/** That of the compilation which is under way, or of the last. */
export function stateOf(site: Site, { root }: Rspack.Compiler): CompilationState {
  const state = states.get(root) ?? {
    resolver: new SiteResolver(site, root.options.resolve.alias || {}),
    warnings: new Set(),
    consulted: new Set(),
    searches: [],
  };
  states.set(root, state);
  return state;
}

export const forgetState = (compiler: Rspack.Compiler): void => void states.delete(compiler);
