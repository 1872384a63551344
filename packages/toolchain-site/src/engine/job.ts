import path from 'node:path';
import type { Build } from '@calmjs/core';
import { refuseCharacters } from '@calmjs/core/internal/build';
import { nearestAmong } from '@calmjs/core/internal/files';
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

/**
 * Compiling takes a sixth of a large build, and changes nothing in most plain scripts. Those of
 * installed packages go without, unless the project's settings or hot updates may have a use for it.
 */
export const sparesPlainScripts = ({ mode, settings }: Plan): boolean =>
  mode === 'production' && !settings.browserslist && Object.keys(settings.custom).length === 0;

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
  const layout = new Layout(plan.root, graph, [...graph.frontends, ...exported]);
  const vendored = scripts.vendored.filter(({ isFolder }) => !isFolder).map((item) => item.path);
  const isSpared = sparesPlainScripts(plan);
  return {
    ...{ plan, build, files, names, outDir, layout },
    entries: entries.map((entry) => ({ ...entry, file: names.overridden(entry.file) })),
    unusual: findUnusual([...files, ...vendored], (file) => isSpared && layout.isLinked(file)),
    scanned: { roots: new Set(), files: new Set(), sheets: new Set() },
    searches: [],
  };
}

/** One pattern for the engine's paths of these, which it matches much faster than a list. */
export const patternFor = (layout: Layout, places: Iterable<string>): string =>
  [...places]
    .map((place) => layout.place(place).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
    .join('|') || '$';

/** Matches what `unusual` speaks for: a front-end folder but its hidden files, and the files directly in others. */
export function scannedFiles({ plan, layout, files }: Job): RegExp {
  const trees = new Set(plan.graph.frontends.map((item) => item.path));
  const others = files.filter((file) => !nearestAmong(trees, file)).map(path.dirname);
  const anyOf = (folders: Iterable<string>): string => patternFor(layout, new Set(folders));
  const name = String.raw`[\\/][^.\\/][^\\/]*`;
  return new RegExp(`^(?:(?:${anyOf(trees)})(?:${name})+|(?:${anyOf(others)})${name})$`);
}
