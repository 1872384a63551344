import { rmSync } from 'node:fs';
import path from 'node:path';
import { statOf } from '@calmjs/core/internal/files';
import type { RsbuildConfig } from '@rsbuild/core';
import { firstChange, type Snapshot } from '../freshness/snapshot.js';
import { digest, readNote, stateFolder, writeIfChanged } from '../state.js';
import type { Job } from './job.js';

export interface EngineCache {
  readonly config: RsbuildConfig;
  /** Vouches for the cache, once the engine has closed. Without this the next build starts cold. */
  keep(inputs: Snapshot): void;
}

/**
 * The engine's cache notices an edit by a newer modification time, and an npm package by its version.
 * It is emptied for every other change, and after a build that was killed.
 */
export function openCache({ plan, build, unusual }: Job, force: boolean): EngineCache {
  const cacheDirectory = path.join(stateFolder(plan.root), 'cache', plan.mode);
  const noteFile = `${cacheDirectory}.json`;
  // What a name in a stylesheet means is not among the things that the engine follows.
  const named = [
    plan.styles.sources,
    plan.scripts.sources.filter(({ kind }) => kind === 'resource'),
  ];
  const key = digest([plan.key, build.sourceMap, unusual, named.flat().map(({ file }) => file)]);
  const note = readNote(noteFile);
  const before = (note?.inputs ?? {}) as Snapshot;
  const isUnnoticed = (file: string): boolean =>
    (statOf(file)?.mtimeMs ?? Number.POSITIVE_INFINITY) <= Number(note?.time) ||
    build.paths.isInstalled(file);
  rmSync(noteFile, { force: true });
  if (force || note?.key !== key || firstChange(before, isUnnoticed)) {
    rmSync(cacheDirectory, { recursive: true, force: true });
  }
  return {
    config: { performance: { buildCache: { cacheDirectory } } },
    keep: (inputs) => writeIfChanged(noteFile, JSON.stringify({ key, inputs, time: Date.now() })),
  };
}
