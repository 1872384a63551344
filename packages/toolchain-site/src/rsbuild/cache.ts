import { rmSync } from 'node:fs';
import path from 'node:path';
import { statOf } from '@calmjs/core/internal/files';
import { firstChange, type Snapshot } from '@calmjs/core/internal/watch';
import type { RsbuildPlugin } from '@rsbuild/core';
import { configPlugin } from '../plugins/plugin.js';
import type { Site } from '../site/site.js';
import { type Lookups, lookupsOf, resumeLookups } from '../site/static-lookups.js';
import { digest, readNote, stateFolder, writeIfChanged } from '../state.js';

export interface BuildCache {
  readonly plugin: RsbuildPlugin;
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
  // What a name in a stylesheet means is not among the things that Rspack follows.
  const named = [...styles.sources, ...scripts.sources.filter(({ kind }) => kind === 'resource')];
  const key = digest([site.key, named.map(({ file }) => file)]);
  const note = readNote(noteFile);
  const isUnnoticed = (file: string): boolean =>
    (statOf(file)?.mtimeMs ?? Number.POSITIVE_INFINITY) <= Number(note?.time) ||
    scripts.paths.isInstalled(file);
  rmSync(noteFile, { force: true });
  if (
    force ||
    note?.key !== key ||
    firstChange((note.inputs ?? {}) as Snapshot, isUnnoticed) ||
    resumeLookups(site, note.lookups as Lookups)
  ) {
    rmSync(cacheDirectory, { recursive: true, force: true });
  }
  return {
    plugin: configPlugin('cache', { performance: { buildCache: { cacheDirectory } } }),
    keep: (inputs) =>
      writeIfChanged(
        noteFile,
        JSON.stringify({ key, inputs, lookups: lookupsOf(site), time: Date.now() }),
      ),
  };
}
