import { rmSync } from 'node:fs';
import path from 'node:path';
import type { Json } from '@calmjs/core';
import { replaceFiles } from '@calmjs/core/internal/files';
import { firstChange, type Snapshot } from '@calmjs/core/internal/watch';
import type { Search, Site } from '../site/site.js';
import { firstChangedLookup, type Lookups } from '../site/static-lookups.js';
import { listTemplates } from '../site/templates.js';
import { digest, readNote, stateFolder } from '../state.js';
import type { FirstLoads } from './sizes.js';

/** A search for files, with a digest of what it found. An empty `language` stands for templates. */
type Listing = { readonly language: string; readonly query: Json; readonly digest: string };

/** What lets the next build know that it has nothing to do. It is only a cache, so its format may change. */
export type LastBuild = {
  /** A digest of all that is known before compiling. */
  readonly key: string;
  readonly inputs: Snapshot;
  readonly outputs: Snapshot;
  readonly listings: readonly Listing[];
  readonly lookups: Lookups;
  readonly sizes: FirstLoads;
  readonly warnings: readonly string[];
};

const fileOf = (root: string): string => path.join(stateFolder(root), 'last-build.json');

export function readLastBuild(root: string): LastBuild | undefined {
  const note = readNote(fileOf(root));
  return note?.inputs && note.outputs && note.listings ? (note as LastBuild) : undefined;
}

export const writeLastBuild = (root: string, last: LastBuild): void =>
  replaceFiles([[fileOf(root), JSON.stringify(last)]]);

export const forgetLastBuild = (root: string): void => rmSync(fileOf(root), { force: true });

export const listingOf = ({ language = '', query, files }: Search): Listing => ({
  language,
  query,
  digest: digest(files.toSorted()),
});

export function searchAgain(
  site: Site,
  { language, query }: Omit<Search, 'files'>,
): readonly string[] {
  if (!language) return listTemplates(query as string[], site.outDir);
  return site.languages.find(({ name }) => name === language)?.search?.(site, query) ?? [];
}

/** Why the last build does not stand; undefined when it does. */
export function whyStale(site: Site, last: LastBuild | undefined, key: string): string | undefined {
  if (!last) return 'there is no note of an earlier build';
  if (last.key !== key) return 'the entries, packages or settings changed';
  const changed = firstChange(last.inputs) ?? firstChange(last.outputs);
  if (changed) return `${changed} changed`;
  const outdated = last.listings.find(
    (listing) => digest(searchAgain(site, listing).toSorted()) !== listing.digest,
  );
  if (outdated?.language) return `a file that ${outdated.language} reads was added or removed`;
  if (outdated) return 'a template was added or removed';
  const name = firstChangedLookup(site, last.lookups);
  return name && `${name} means another file`;
}
