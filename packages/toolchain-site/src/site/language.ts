import type { Json, Language, LanguageContext, LanguageFile } from '@calmjs/core';
import type { Rspack } from '@rsbuild/core';
import type { CompilationState } from './compilation-state.js';
import type { Site } from './site.js';

export interface Problem {
  readonly message: string;
  readonly hint?: string | undefined;
}

export interface SiteContext extends LanguageContext {
  readonly site: Site;
}

/** A file in one of our loaders. Built-in languages see more of it than a plugin's do. */
export interface SourceFile extends LanguageFile, SiteContext {
  /** That of its language, also for a component's block. */
  readonly extension: string;
  readonly loader: Rspack.LoaderContext;
  readonly state: CompilationState;
  /** The text of each file that has been read for this one, and its own. */
  readonly texts: Map<string, string>;
  /**
   * Stops the build over code that fails when it runs. In a third party's file it only warns, since
   * the user cannot mend that, and a library has much code that never runs.
   */
  refuse(problem: Problem): void;
  /** What `findStylesheet` has not found for it. */
  readonly missed: { readonly request: string; readonly importer: string }[];
}

/** A script, or a piece of JavaScript in a component. */
export interface CodePiece {
  readonly code: string;
  /** The line of the file on which it starts. */
  readonly line: number;
  /** It says which syntax the code has. */
  readonly extension: string;
  readonly isInTemplate?: boolean;
}

export interface SiteLanguage extends Language<SourceFile, SiteContext> {
  /** The scripts of a component, and the expressions and comments of its template, as they are written. */
  codeIn?(site: Site, file: string, text: string): Promise<readonly CodePiece[]>;
  /** The files that a search, which the language has noted, finds now. */
  search?(site: Site, query: Json): readonly string[];
  /** Rewords an error of its loader. Null drops one that only follows from another. */
  explain?(message: string, all: readonly string[]): Problem | null | undefined;
}

export const languageOf = (
  languages: readonly SiteLanguage[],
  file: string,
): SiteLanguage | undefined =>
  languages.find(({ extensions = [] }) =>
    extensions.some((ending) => file.toLowerCase().endsWith(ending)),
  );

export const extensionsOf = (languages: readonly SiteLanguage[], family: Language['family']) =>
  languages.flatMap((language) => (language.family === family && language.extensions) || []);

const PLAIN_CSS = ['.css', '.pcss', '.postcss'];

const endingIn = (extensions: readonly string[]): RegExp =>
  new RegExp(`(?:${extensions.join('|').replaceAll('.', '\\.') || '(?!)'})$`, 'i');

export const stylesheetPattern = (languages: readonly SiteLanguage[]): RegExp =>
  endingIn([...PLAIN_CSS, ...extensionsOf(languages, 'style')]);

/** Matches the files of the script languages, such as Vue's components. */
export const componentPattern = (languages: readonly SiteLanguage[]): RegExp =>
  endingIn(extensionsOf(languages, 'script'));

/** The npm packages through which the declared languages run. */
export async function adaptersOf(
  languages: readonly SiteLanguage[],
  declared: ReadonlyMap<string, string>,
  hasSsr: boolean,
): Promise<Record<string, string>> {
  const wanted = await Promise.all(
    languages.map(async (language) => {
      const range = language.package ? declared.get(language.package) : '*';
      if (range === undefined) return undefined;
      const forServer = hasSsr ? language.island?.server?.adapters : undefined;
      return { ...(await language.adapters?.(range)), ...forServer };
    }),
  );
  return Object.fromEntries(
    wanted.flatMap((item) => Object.entries(item ?? {})).filter(([name]) => !declared.has(name)),
  );
}
