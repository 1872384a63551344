import type { Json } from '@calmjs/core';
import type { Rspack } from '@rsbuild/core';
import { SiteResolver } from './resolver.js';
import type { Site } from './site.js';

/** Files that were found by searching, so that a new one outdates the build. */
export interface Search {
  /** The language that can repeat it. Without one, `query` lists folders of templates. */
  readonly language?: string;
  readonly query: Json;
  readonly files: readonly string[];
}

/** What one compilation looks up and learns that Rspack does not keep. */
export interface CompilationState {
  /** It remembers the file system, and so cannot outlive the compilation. */
  readonly resolver: SiteResolver;
  readonly warnings: Set<string>;
  /** Inputs that belong to no module. */
  readonly consulted: Set<string>;
  readonly searches: Search[];
}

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
