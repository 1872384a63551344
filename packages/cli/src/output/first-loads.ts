import type { SiteResult } from '@calmjs/toolchain-site/build';
import { formatSize, table } from './format.js';

/** A longer list would push the build's warnings off the screen. */
const MOST_ENTRIES = 30;
const LARGEST = 10;

export function describeFirstLoads(sizes: SiteResult['sizes'], showsAll: boolean): string[] {
  const isWhole = showsAll || sizes.length <= MOST_ENTRIES;
  const shown = isWhole ? sizes : [...sizes].sort((a, b) => b.plain - a.plain).slice(0, LARGEST);
  const rows = shown.map(({ name, plain, gzipped }) => [
    `  ${name}`,
    formatSize(plain),
    `${formatSize(gzipped)} gzipped`,
  ]);
  const subject = isWhole
    ? 'each entry'
    : `the ${LARGEST} largest of ${sizes.length} entries (-v lists all)`;
  return [`first load of ${subject}:`, ...table(rows)];
}
