import { rmSync } from 'node:fs';
import path from 'node:path';
import { statOf } from '@calmjs/core/internal/files';
import { firstChange, type Snapshot } from '@calmjs/core/internal/watch';
import type { RsbuildPlugin } from '@rsbuild/core';
import { configPlugin } from '../plugins/plugin.js';
import type { Site } from '../site/site.js';
import { firstChangedLookup, type Lookups, lookupsOf } from '../site/static-lookups.js';
import { digest, readNote, stateFolder, writeIfChanged } from '../state.js';

export interface BuildCache {
  readonly plugin: RsbuildPlugin;
  /** The names that modules have looked up, whether they were compiled now or came from the cache. */
  lookups(): Lookups;
  /** Vouches for the cache, once Rspack has closed. Without this the next build starts cold. */
  keep(inputs: Snapshot): void;
}

/**
 * Rspack's cache notices an edit by a newer modification time, and an npm package by its version.
 * It is emptied for every other change, and after a build that was killed.
 */
export function openCache(site: Site, force: boolean): BuildCache {
  const { root, mode, scripts, styles } = site;
  const cacheDirectory = path.join(
    stateFolder(root),
    'cache',
    site.isServer ? `${mode}-server` : mode,
  );
  const noteFile = `${cacheDirectory}.json`;
  // Rspack would not notice that a name in a stylesheet has come to mean another file.
  const named = [...styles.sources, ...scripts.sources.filter(({ kind }) => kind === 'resource')];
  const key = digest([site.key, named.map(({ file }) => file)]);
  const note = readNote(noteFile);
  const earlier = (note?.lookups ?? {}) as Lookups;
  function wouldRspackMiss(changed: string): boolean {
    const modified = statOf(changed)?.mtimeMs;
    const looksOld = modified !== undefined && modified <= Number(note?.time);
    return looksOld || scripts.paths.isInstalled(changed);
  }
  // Only `keep` writes the note again, so a build that is killed leaves none.
  rmSync(noteFile, { force: true });
  const isStale =
    force ||
    note?.key !== key ||
    firstChange((note.inputs ?? {}) as Snapshot, wouldRspackMiss) ||
    firstChangedLookup(site, earlier);
  if (isStale) rmSync(cacheDirectory, { recursive: true, force: true });
  const lookups = (): Lookups => ({ ...(!isStale && earlier), ...lookupsOf(site) });
  return {
    plugin: configPlugin('cache', { performance: { buildCache: { cacheDirectory } } }),
    lookups,
    keep: (inputs) =>
      writeIfChanged(
        noteFile,
        JSON.stringify({ key, inputs, lookups: lookups(), time: Date.now() }),
      ),
  };
}
