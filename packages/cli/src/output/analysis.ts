import type { Analysis, ImportChain, Part } from '@calmjs/toolchain-site/analyze';
import { formatSize, table } from './format.js';

const PARTS_SHOWN = 8;
const KINDS = { npm: 'npm package', python: 'Python package', project: '', calmjs: 'calmjs' };

const sizeOf = (parts: readonly Part[]): string =>
  formatSize(parts.reduce((total, { bytes }) => total + bytes, 0));

function describeParts(heading: string, parts: readonly Part[]): string[] {
  const count = parts.length > PARTS_SHOWN + 1 ? PARTS_SHOWN : parts.length;
  const rest = parts.slice(count);
  const size = (some: readonly Part[]): string => sizeOf(some).padStart(10);
  const rows = parts.slice(0, count).map((part) => {
    const via = part.via.length > 0 ? [`through ${part.via.join(' > ')}`] : [];
    return [size([part]), part.name, [KINDS[part.kind], ...via].filter(Boolean).join(', ')];
  });
  if (rest.length > 0) rows.push([size(rest), `${rest.length} smaller parts`]);
  return parts.length > 0 ? [`${heading}: ${sizeOf(parts)}`, ...table(rows)] : [];
}

export const describeAnalysis = ({ entries }: Analysis): string[] =>
  entries.flatMap(({ name, first, later }) => [
    ...describeParts(`${name}, first load`, first),
    ...describeParts(`${name}, loaded later`, later),
  ]);

export function describeChain({ entry, firstBytes, laterBytes, steps }: ImportChain): string[] {
  const sizes = [
    ...(firstBytes > 0 ? [`${formatSize(firstBytes)} of its first load`] : []),
    ...(laterBytes > 0 ? [`${formatSize(laterBytes)} loaded later`] : []),
  ];
  return [
    `${entry} imports it (${sizes.join(', and ') || 'it adds no code of its own'})`,
    ...steps.map(({ name, pythonPackage, isLazy }, index) => {
      const notes = [pythonPackage && `from ${pythonPackage}`, isLazy && 'on demand'];
      const note = notes.filter(Boolean).join(', ');
      return `  ${index > 0 ? '> ' : ''}${name}${note && ` (${note})`}`;
    }),
  ];
}
