import type { DefineCall, ImportSite } from '@calmjs/parse/internal';
import type { Format, Script } from './script.js';

/**
 * When a module is needed: `first`, before its importer does anything; `later`, while or after its
 * importer runs; `perhaps`, if a computed name turns out to be its name; or by a `callback`.
 */
export type Timing = 'first' | 'later' | 'perhaps' | 'callback';

/** One import of a module, and the AMD name that it stands for. */
export interface Link {
  readonly site: ImportSite;
  /** The site's own, or one that its pattern can give. */
  readonly specifier: string;
  readonly id: string;
  timing: Timing;
}

interface Identity {
  /** Also the name of its file in the build directory. */
  readonly id: string;
  /** The user's file behind it. */
  readonly file: string | undefined;
  /** Further names that it answers to. */
  readonly aliases: Set<string>;
}

export interface ScriptModule extends Identity {
  readonly file: string;
  readonly script: Script;
  readonly format: Format;
  /** Whether Node.js would take it for an ES module, and so ignore an `__esModule` flag. */
  readonly importsAsNode: boolean;
  readonly links: Link[];
  /** By the position of each `new URL()`'s name: the URL, or a function from a computed name to it. */
  readonly urls: Map<number, string>;
  /** A plugin's builder, which r.js runs under the plugin's name. */
  readonly staysAnonymous: boolean;
}

/** Code that is AMD from the start, such as the text of a resource. */
export interface ReadyModule extends Identity {
  readonly code: string;
}

export type AmdModule = ScriptModule | ReadyModule;

export const isScriptModule = (module: AmdModule | undefined): module is ScriptModule =>
  module !== undefined && 'script' in module;

export const isWrapped = (module: AmdModule | undefined): module is ScriptModule =>
  isScriptModule(module) && (module.format === 'commonjs' || module.format === 'esm');

export function isInFactory({ node }: ImportSite, { factoryFunction: body }: DefineCall): boolean {
  return body !== undefined && body.start <= node.start && node.end <= body.end;
}

/** The modules that have to be at hand when this one runs. */
export function neededIds(module: AmdModule | undefined): string[] {
  if (!isScriptModule(module)) return [];
  const needed = module.links.filter(({ timing }) => timing === 'first' || timing === 'later');
  return [...new Set(needed.map(({ id }) => id))];
}

export const quote = (value: string | readonly string[]): string =>
  typeof value === 'string' ? JSON.stringify(value) : `[${value.map(quote).join(', ')}]`;

export const defineCode = (id: string, dependencies: readonly string[], factory: string): string =>
  `define(${quote(id)}, ${quote(dependencies)}, ${factory});\n`;
