import path from 'node:path';
import type { BuildResult } from '@calmjs/core';
import { isInside } from '@calmjs/core/internal/files';

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`;
}

/** Relative when it is under the current directory. */
export function shortPath(file: string): string {
  return isInside(process.cwd(), file) ? path.relative(process.cwd(), file) || '.' : file;
}

export const secondsSince = (start: number): string =>
  `${((performance.now() - start) / 1000).toFixed(2)} s`;

export function describeResult({ target, size }: BuildResult, start: number): string {
  return `${shortPath(target)} (${formatSize(size)}) in ${secondsSince(start)}`;
}

export const plural = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, cell.length);
    }
  }
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}
