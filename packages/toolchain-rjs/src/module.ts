import type { DefineCall, ImportSite } from '@calmjs/parse/internal';
import type { Format, Script } from './script.js';

/** One import of a module, and the AMD name that it stands for. */
export interface Link {
  readonly site: ImportSite;
  readonly id: string;
  /** Whether it has to be loaded before its importer runs. */
  isEager: boolean;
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
  readonly links: Link[];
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

export function isInFactory({ node }: ImportSite, { factoryFunction: body }: DefineCall): boolean {
  return body !== undefined && body.start <= node.start && node.end <= body.end;
}

export function eagerIds(module: AmdModule | undefined): string[] {
  if (!isScriptModule(module)) return [];
  const eager = module.links.filter(({ isEager }) => isEager);
  return [...new Set(eager.map(({ id }) => id))];
}

export const quote = (value: string | readonly string[]): string =>
  typeof value === 'string' ? JSON.stringify(value) : `[${value.map(quote).join(', ')}]`;

export const defineCode = (id: string, dependencies: readonly string[], factory: string): string =>
  `define(${quote(id)}, ${quote(dependencies)}, ${factory});\n`;
