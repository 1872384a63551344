import type { Language } from '@calmjs/core';

export interface Problem {
  readonly message: string;
  readonly hint?: string | undefined;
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

/** What is known of a language without running it. */
export type LanguageFacts = Omit<Language, 'compile' | 'plugin'>;

export const languageOf = <L extends LanguageFacts>(
  languages: readonly L[],
  file: string,
): L | undefined =>
  languages.find(({ extensions = [] }) =>
    extensions.some((ending) => file.toLowerCase().endsWith(ending)),
  );

export const extensionsOf = (languages: readonly LanguageFacts[], family: Language['family']) =>
  languages.flatMap((language) => (language.family === family && language.extensions) || []);

const PLAIN_CSS = ['.css', '.pcss', '.postcss'];

const endingIn = (extensions: readonly string[]): RegExp =>
  new RegExp(`(?:${extensions.join('|').replaceAll('.', '\\.') || '(?!)'})$`, 'i');

export const stylesheetPattern = (languages: readonly LanguageFacts[]): RegExp =>
  endingIn([...PLAIN_CSS, ...extensionsOf(languages, 'style')]);

/** Matches the files of the script languages, such as Vue's components. */
export const componentPattern = (languages: readonly LanguageFacts[]): RegExp =>
  endingIn(extensionsOf(languages, 'script'));

/** The npm packages through which the declared languages run. */
export async function adaptersOf(
  languages: readonly LanguageFacts[],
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
