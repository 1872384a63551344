// The Site, and what a language or a loader sees of it. These types refer to one another: a site has
// languages, and a language compiles a file of a site. resolve-site.ts makes the value.
import type { Json, Language, LanguageContext, LanguageFile } from '@calmjs/core';
import type { Rspack } from '@rsbuild/core';
import type { Entry } from './entries.js';
import type { JsxLibraries } from './jsx-libraries.js';
import type { CodePiece, Problem } from './language.js';
import type { SiteResolver } from './resolver.js';
import type { Mode } from './settings.js';
import type { SiteSources } from './sources.js';

/** What a command chooses. */
export interface SiteChoices {
  readonly mode: Mode;
  readonly entries: readonly Entry[];
  /** Every language that calmjs or a plugin knows. */
  readonly knownLanguages: readonly SiteLanguage[];
  /** Private maps are kept for an error tracker, and are not published. */
  readonly sourceMap?: boolean | 'private' | undefined;
  /** Absent when nothing is published as a site. */
  readonly outDir?: string | undefined;
  /** Folders in which class names may stand, beyond those of the front-end folders' packages. */
  readonly templateFolders?: readonly string[];
  /** What an earlier build wrote among the sources. */
  readonly builtFiles?: ReadonlySet<string>;
  /** The process goes on to compile it again. */
  readonly isWatched?: boolean;
}

/** All that is known of a site before Rsbuild starts. */
export interface Site extends SiteSources, SiteChoices {
  readonly hasServerIslands: boolean;
  readonly languages: readonly SiteLanguage[];
  readonly jsx: JsxLibraries;
  /** Changes when an import may mean another file, or when Rsbuild would be set up differently. */
  readonly key: string;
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

export interface SiteLanguage extends Language<SourceFile, SiteContext> {
  /** The scripts of a component, and the expressions and comments of its template, as they are written. */
  codeIn?(site: Site, file: string, text: string): Promise<readonly CodePiece[]>;
  /** The files that a search, which the language has noted, finds now. */
  search?(site: Site, query: Json): readonly string[];
  /** Rewords an error of its loader. Null drops one that only follows from another. */
  explain?(message: string, all: readonly string[]): Problem | null | undefined;
}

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
