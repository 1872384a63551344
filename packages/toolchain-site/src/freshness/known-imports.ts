import path from 'node:path';
import type { KnownImports } from '@calmjs/core/internal/resolve';
import type { Plan } from '../plan/plan.js';
import { readNote, stateFolder, writeIfChanged } from '../state.js';
import { firstChange, type Snapshot } from './snapshot.js';

/**
 * What imports meant on disk in the last build. Finding that out again takes an eighth of a build
 * after one edit. It is a cache, and no stored format.
 */
type Note = {
  readonly key: string;
  readonly answers: [string, string | false][];
  /** Sources that were looked at. An edit to one changes no answer. */
  readonly sources: readonly string[];
  /** All else that was looked at. */
  readonly others: Snapshot;
};

const fileOf = ({ root }: Plan): string => path.join(stateFolder(root), 'cache', 'imports.json');

export const noKnownImports = (): KnownImports => ({ answers: new Map(), probed: new Set() });

/** Nothing is known once any path that an answer rests on has changed. */
export function readKnownImports(plan: Plan, files: readonly string[]): KnownImports {
  const note = readNote(fileOf(plan)) as Partial<Note> | undefined;
  const { key, answers, sources, others } = note ?? {};
  if (key !== plan.key || !answers || !sources || !others) return noKnownImports();
  const present = new Set(files);
  if (!sources.every((file) => present.has(file)) || firstChange(others)) return noKnownImports();
  return { answers: new Map(answers), probed: new Set([...sources, ...Object.keys(others)]) };
}

/** `inputs` is the snapshot of the build that found these answers. */
export function keepKnownImports(
  plan: Plan,
  files: readonly string[],
  { answers, probed }: KnownImports,
  inputs: Snapshot,
): void {
  const editable = new Set(files.filter((file) => !file.endsWith('package.json')));
  const others = [...probed].filter((file) => !editable.has(file));
  const note: Note = {
    key: plan.key,
    answers: [...answers],
    sources: [...probed].filter((file) => editable.has(file)),
    others: Object.fromEntries(others.map((file) => [file, inputs[file] ?? 'unsettled'])),
  };
  writeIfChanged(fileOf(plan), JSON.stringify(note));
}
