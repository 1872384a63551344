// The islands that the server renders.
import { readTextIfAny } from '@calmjs/core/internal/files';
import type { Entry } from './entries.js';
import { islandNames } from './islands.js';
import { jsxLanguageOf } from './jsx-libraries.js';
import { languageOf } from './language.js';
import { isListed } from './server-patterns.js';
import type { Site, SiteLanguage } from './site.js';

type Languages = Pick<Site, 'jsx' | 'languages'>;

/** The language of the component in an island's file. A function has none. */
export const islandLanguageOf = (site: Languages, file: string): SiteLanguage | undefined =>
  /\.[jt]sx$/.test(file)
    ? jsxLanguageOf(site, file, readTextIfAny(file))
    : languageOf(site.languages, file);

export function markServerIslands(
  entries: readonly Entry[],
  patterns: readonly string[],
  site: Languages,
): Entry[] {
  return entries.map((entry) => {
    const isWanted = islandNames([entry]).some((name) => isListed(patterns, name));
    const isPossible = isWanted && islandLanguageOf(site, entry.file)?.island?.server;
    return isPossible ? { ...entry, isServerRendered: true } : entry;
  });
}

export const serverIslands = ({ entries }: { entries: readonly Entry[] }): Entry[] =>
  entries.filter(({ isServerRendered }) => isServerRendered);
