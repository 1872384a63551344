import { requireInstalled } from '../engine/installed.js';
import type { Workspace } from '../install/workspace.js';
import { digest } from '../state.js';

/** What an `@source` rule says. */
export type Pattern = {
  readonly base: string;
  readonly pattern: string;
  readonly negated?: boolean;
};

/** A stylesheet's `@source` rules, and a digest of the names that they found. */
export type Search = { readonly sources: readonly Pattern[]; readonly listing: string };

interface Scanner {
  scan(): string[];
  scanFiles(files: readonly { content: string; extension: string }[]): string[];
  readonly files: readonly string[];
  readonly globs: readonly Pattern[];
}

export function openScanner(workspace: Workspace, sources: readonly Pattern[]): Scanner {
  type Oxide = { Scanner: new (options: object) => Scanner };
  const { Scanner } = requireInstalled<Oxide>(workspace, '@tailwindcss/oxide').exports;
  return new Scanner({ sources: sources.map((item) => ({ negated: false, ...item })) });
}

export const listingOf = ({ files }: Scanner): string => digest(files.toSorted());
