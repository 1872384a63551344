import type { SiteResult } from '@calmjs/toolchain-site/build';
import { formatSize, table } from './format.js';

export function describeFirstLoads({ total, listed }: SiteResult['sizes']): string[] {
  const rows = listed.map(({ name, plain, gzipped }) => [
    `  ${name}`,
    formatSize(plain),
    `${formatSize(gzipped)} gzipped`,
  ]);
  const subject =
    listed.length === total
      ? 'each entry'
      : `the ${listed.length} largest of ${total} entries (-v lists all)`;
  return [`first load of ${subject}:`, ...table(rows)];
}
