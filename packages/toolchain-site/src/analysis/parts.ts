import type { MeasuredEntry } from './measure.js';
import type { Origin } from './origins.js';
import type { Shares } from './shares.js';

/** A package, or one file of the project. */
export interface Part {
  readonly name: string;
  readonly kind: Origin['kind'];
  readonly bytes: number;
  /** The packages between the entry and this one. */
  readonly via: readonly string[];
}

/** The largest first. */
export function partsOf(
  shares: Shares,
  { chains }: Pick<MeasuredEntry, 'chains'>,
  originOf: (file: string) => Origin,
): Part[] {
  const parts = new Map<string, Part>();
  for (const [file, bytes] of [...shares].sort(([, a], [, b]) => b - a)) {
    const { kind, owner, name: fileName } = originOf(file);
    const name = kind === 'npm' || kind === 'python' ? owner : fileName;
    const before = (chains.get(file) ?? [])
      .map((step) => originOf(step.file))
      .filter((item) => item.kind === 'npm' || item.kind === 'python')
      .filter((item) => item.kind !== kind || item.owner !== owner);
    const via = [...new Set(before.map((item) => item.owner))];
    const part = parts.get(`${kind} ${name}`) ?? { name, kind, via, bytes: 0 };
    parts.set(`${kind} ${name}`, { ...part, bytes: part.bytes + bytes });
  }
  return [...parts.values()].sort((a, b) => b.bytes - a.bytes);
}
