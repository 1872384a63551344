// Rspack keeps what an import meant for as long as its importer is unchanged. What `@static/…` and
// `@py/…` mean changes when a file appears in any static folder, so calmjs follows that itself.
import { PythonFiles } from '@calmjs/core/internal/resolve';
import type { Snapshot } from '@calmjs/core/internal/watch';
import type { SiteSources } from './sources.js';

/** What each name that a build looked up led to. Empty for a site that uses neither prefix. */
export type Lookups = Readonly<Record<string, string>>;

/** The names that this process has looked up. Modules that came from Rspack's cache add none. */
export const lookupsOf = ({ scripts }: SiteSources): Lookups =>
  Object.fromEntries(scripts.pythonFiles.answers);

/** The first of an earlier build's names that has another answer now. */
export const firstChangedLookup = (
  { scripts }: SiteSources,
  earlier: Lookups,
): string | undefined =>
  Object.keys(earlier).find((name) => scripts.pythonFiles.answerTo(name) !== earlier[name]);

/** The names that have come to mean something else. A watcher asks, so the folders are searched anew. */
export function changedLookups(site: SiteSources, lookups: Lookups, since?: number): Snapshot {
  const now = new PythonFiles(site.graph);
  return Object.fromEntries(
    Object.entries(lookups).flatMap(([name, answer]) => {
      const current = now.answerTo(name);
      return current === answer ? [] : [[name, since ? answer : current || 'gone']];
    }),
  );
}
