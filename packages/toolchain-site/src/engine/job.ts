import path from 'node:path';
import type { Build } from '@calmjs/core';
import { refuseCharacters } from '@calmjs/core/internal/build';
import type { Entry } from '../plan/entries.js';
import { Layout } from '../plan/layout.js';
import { ownFiles, type Plan } from '../plan/plan.js';
import { findUnusual, type Unusual } from '../plan/scan.js';
import type { Search } from '../styles/tailwind-scanner.js';
import { Names } from './names.js';

/** What the engine is to compile. While `calmjs dev` runs, its `names` are renewed. */
export interface Job {
  readonly plan: Plan;
  /** With the sources as advice left them. */
  readonly build: Build;
  readonly entries: readonly Entry[];
  readonly layout: Layout;
  readonly files: readonly string[];
  readonly unusual: Unusual;
  /** Left out of the search for templates. */
  readonly outDir: string | undefined;
  names: Names;
  /** The files that Tailwind searched for class names, where it found them, and the stylesheets that it did so for. */
  readonly scanned: Readonly<Record<'files' | 'roots' | 'sheets', Set<string>>>;
  readonly searches: Search[];
}

export function createJob(
  plan: Plan,
  build: Build,
  entries: readonly Entry[],
  outDir?: string,
): Job {
  const { graph, scripts, styles } = plan;
  refuseCharacters(plan.root, '?', 'the build engine');
  const owners = new Map(
    [...scripts.sources, ...styles.sources].map(({ file, owner }) => [path.dirname(file), owner]),
  );
  const frontends = new Set(graph.frontends.map((item) => item.path));
  const exported = [...scripts.exportedFolders, ...styles.exportedFolders].flatMap((folder) => {
    const owner = owners.get(folder);
    return owner && !frontends.has(folder) ? [{ path: folder, owner }] : [];
  });
  const files = ownFiles(plan);
  const names = new Names(plan, build);
  return {
    ...{ plan, build, files, names, outDir },
    entries: entries.map((entry) => ({ ...entry, file: names.overridden(entry.file) })),
    layout: new Layout(plan.root, graph, [...graph.frontends, ...exported]),
    unusual: findUnusual([
      ...files,
      ...scripts.vendored.filter(({ isFolder }) => !isFolder).map((item) => item.path),
    ]),
    scanned: { roots: new Set(), files: new Set(), sheets: new Set() },
    searches: [],
  };
}
