// Rspack keeps what an import meant for as long as its importer is unchanged. What `@static/…` and
// `@py/…` mean changes when a file appears in any static folder, so calmjs follows that itself.
import { PythonFiles } from '@calmjs/core/internal/resolve';
import type { Snapshot } from '@calmjs/core/internal/watch';
import type { Site } from './site.js';

/** What each name that a build looked up led to. Empty for a site that uses neither prefix. */
export type Lookups = Readonly<Record<string, string>>;

export const lookupsOf = ({ scripts }: Site): Lookups =>
  Object.fromEntries(scripts.pythonFiles.answers);

/** Takes over an earlier build's lookups, unless one has another answer now. Then it gives that name. */
export function resumeLookups({ scripts }: Site, earlier: Lookups = {}): string | undefined {
  const { pythonFiles } = scripts;
  const changed = Object.keys(earlier).find((name) => pythonFiles.answerTo(name) !== earlier[name]);
  if (changed) return changed;
  for (const [name, answer] of Object.entries(earlier)) pythonFiles.answers.set(name, answer);
  return undefined;
}

/** The names that mean something else than when this site looked them up. For a watcher. */
export function changedLookups({ graph, scripts }: Site, since?: number): Snapshot {
  const now = new PythonFiles(graph);
  return Object.fromEntries(
    [...scripts.pythonFiles.answers].flatMap(([name, answer]) => {
      const current = now.answerTo(name);
      return current === answer ? [] : [[name, since ? answer : current || 'gone']];
    }),
  );
}
