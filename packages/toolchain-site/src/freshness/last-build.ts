import { rmSync } from 'node:fs';
import path from 'node:path';
import { replaceFiles } from '@calmjs/core/internal/files';
import type { Workspace } from '../install/workspace.js';
import type { FirstLoad } from '../output/sizes.js';
import { listTemplates } from '../plan/templates.js';
import { digest, readNote, stateFolder } from '../state.js';
import { listingOf, openScanner, type Search } from '../styles/tailwind-scanner.js';
import { firstChange, type Snapshot } from './snapshot.js';

/** What lets the next build know that it has nothing to do. It is a cache, and no stored format. */
export type LastBuild = {
  /** Of all that is known before compiling. */
  readonly key: string;
  readonly inputs: Snapshot;
  readonly outputs: Snapshot;
  readonly templates: { readonly roots: readonly string[]; readonly listing: string };
  readonly searches: readonly Search[];
  readonly sizes: readonly FirstLoad[];
  readonly warnings: readonly string[];
};

const fileOf = (root: string): string => path.join(stateFolder(root), 'last-build.json');

export function readLastBuild(root: string): LastBuild | undefined {
  const note = readNote(fileOf(root));
  return note?.inputs && note.outputs && note.templates ? (note as LastBuild) : undefined;
}

export const writeLastBuild = (root: string, last: LastBuild): void =>
  replaceFiles([[fileOf(root), JSON.stringify(last)]]);

export const forgetLastBuild = (root: string): void => rmSync(fileOf(root), { force: true });

/** Why the last build does not stand; undefined when it does. */
export function whyStale(
  last: LastBuild | undefined,
  key: string,
  outDir: string,
  workspace: Workspace,
): string | undefined {
  if (!last) return 'there is no note of an earlier build';
  if (last.key !== key) return 'the entries, packages or settings changed';
  const changed = firstChange(last.inputs) ?? firstChange(last.outputs);
  if (changed) return `${changed} changed`;
  const hasMoved = ({ sources, listing }: Search): boolean =>
    listingOf(openScanner(workspace, sources)) !== listing;
  if (last.searches.some(hasMoved))
    return 'a file that an @source rule covers was added or removed';
  const { roots, listing } = last.templates;
  return digest(listTemplates(roots, outDir)) === listing
    ? undefined
    : 'a template was added or removed';
}
